policy_tests = {
  'allocator': ['plain', 'asan'],
  'faults': ['plain', 'asan'],
  'models': ['plain', 'asan'],
  'pool': ['plain', 'asan'],
  'threads': ['plain', 'asan', 'tsan'],
}
wrapped = {'faults': '-Wl,--wrap=os_call,--wrap=__sbrk', 'threads': '-Wl,--wrap=os_call'}
foreach name, builds : policy_tests
  foreach build : builds
    if build in engine_builds
      test('@0@ @1@'.format(name, build),
        executable('test_@0@_@1@'.format(name, build), 'test_@0@.c'.format(name), 'churn.c',
          name == 'threads' ? 'kernel_order.c' : [],
          link_args: wrapped.get(name, []),
          dependencies: [engine_builds[build], cmocka_dep]),
        suite: 'engine', timeout: 300)
    endif
  endforeach
endforeach

subdir('wrappers')

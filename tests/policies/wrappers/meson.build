wrapper_harness = static_library('wrapper-harness', 'harness.c', 'model.c',
  include_directories: root_include,
  override_options: ['b_lto=false'],
  dependencies: cmocka_dep)

wrapper_script = find_program('run_under.sh')

foreach name, variant : {
  'frac-heap': {},
  'my-alloc': {},
  'mallok': {},
  'knuth-heap': {},
  'heap352': {'args': '-DPRINTS=0', 'wrap': ',--wrap=sbrk'},
  'heap352-debug': {'args': '-DPRINTS=1', 'wrap': ',--wrap=sbrk', 'source': 'heap352'},
  'heap352-engine': {'library': 'heap352'},
}
  wrapper_test = executable('test-' + name,
    'test_@0@.c'.format(variant.get('source', name).underscorify()),
    c_args: variant.get('args', []),
    link_args: '-Wl,--wrap=malloc,--wrap=free' + variant.get('wrap', ''),
    link_with: [wrapper_libraries[variant.get('library', name)], wrapper_harness],
    include_directories: root_include,
    override_options: ['b_lto=false'],
    dependencies: cmocka_dep)
  test('wrapper-' + name, wrapper_test,
    args: runs_natively ? [] : 'large_*',
    env: {'MALLOC_PERTURB_': '0'}, # or glibc would fill each heap of 2 GiB
    suite: 'wrappers',
    timeout: 120)
  if runs_natively
    test('wrapper-@0@-preloaded'.format(name), wrapper_script,
      args: ['preload', wrapper_test, libfitalloc, 'pool', 'first'],
      suite: 'wrappers',
      timeout: 120)
    test('wrapper-@0@-valgrind'.format(name), wrapper_script,
      args: ['valgrind', wrapper_test],
      suite: 'long',
      timeout: 300)
  endif
endforeach

if runs_natively
  foreach way, suite : {'plain': 'wrappers', 'valgrind': 'long'}
    test('wrappers-installed-' + way, find_program('installed.sh'),
      args: [way, meson.project_build_root(), files('../../../docs/assignments.md'), policy_names],
      depends: installed,
      suite: suite,
      timeout: 300)
  endforeach
  test('wrapper-heap352-bench', find_program('bench.sh'), args: bench_heap352, suite: 'wrappers')
endif

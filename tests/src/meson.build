# The engine as it ships, and with assertions under each sanitizer whose runtime the compiler has.
engine_builds = {'plain': policies_dep}
checked_args = ['-g', '-O1', '-DFITALLOC_ASSERTIONS']
foreach name, sanitizers : {'asan': 'address,undefined', 'tsan': 'thread'}
  flags = ['-fsanitize=' + sanitizers, '-fno-sanitize-recover=all']
  if not meson.is_cross_build() and cc.links('int main(void) { return 0; }', args: flags, name: name)
    engine_builds += {name: declare_dependency(
      link_with: static_library('policies-' + name, engine_sources, policy_sources,
        c_args: flags + checked_args, include_directories: root_include),
      compile_args: flags + checked_args, link_args: flags,
      include_directories: root_include, dependencies: thread_dep)}
  else
    test('engine ' + name, find_program('sh'), args: ['-c', 'echo no sanitizer runtime; exit 77'],
      suite: 'engine')
  endif
endforeach

foreach name, folder : {'heap': 'heap', 'os': 'os', 'holes': 'index', 'lanes': 'index', 'settings': 'text'}
  foreach build : ['plain', 'asan']
    if build in engine_builds
      test('@0@ @1@'.format(name, build),
        executable('test_@0@_@1@'.format(name, build), folder / 'test_@0@.c'.format(name),
          link_args: name == 'os' ? '-Wl,--wrap=os_call' : [],
          dependencies: [engine_builds[build], cmocka_dep]),
        suite: 'engine', timeout: 300)
    endif
  endforeach
endforeach

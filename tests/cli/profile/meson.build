test('profile-reader',
  executable('test_reader', 'test_reader.c',
    demangle_sources, '../../../cli/profile/heap_profile.c',
    c_args: replay_sanitizers, link_args: replay_sanitizers,
    dependencies: [cli_common_dep, cmocka_dep]),
  args: files('two_modules.heap'))

if runs_natively
  without_libdw = executable('without_libdw', symbols_absent_source,
    link_whole: subcommands, dependencies: cli_common_dep)
  leaky = executable('leaky', 'leaky.cpp', cpp_args: ['-O2', '-g'], dependencies: thread_dep)
  # Its addresses differ from its offsets, and its DWARF is of an older version.
  leaky_fixed = executable('leaky_fixed', 'leaky.cpp',
    cpp_args: ['-O1', '-gdwarf-4', '-fno-pie'], link_args: '-no-pie', dependencies: thread_dep)

  cache = executable('cache', 'cache.c', c_args: ['-O2', '-g'])

  service = executable('service', 'service.c', c_args: ['-O2', '-g'],
    link_args: '-Wl,--build-id', dependencies: dependency('dl'))
  first_plugin = shared_module('first', 'plugin.c', c_args: '-DLEAK_IN=first_leak')
  other_plugin = shared_module('other', 'plugin.c', c_args: '-DLEAK_IN=other_leak')

  profile_tests = {
    'env': command_environment + {
      'HAS_LIBDW': has_libdw.to_string(),
      'WITHOUT_LIBDW': without_libdw.full_path(),
      'CACHE': cache.full_path(),
      'LEAKY': leaky.full_path(),
      'LEAKY_FIXED': leaky_fixed.full_path(),
      'SERVICE': service.full_path(),
      'FIRST': first_plugin.full_path(),
      'SECOND': other_plugin.full_path(),
    },
    'depends': [
      fitalloc_exe, libfitalloc, subjects, without_libdw, leaky, leaky_fixed, cache, service,
      first_plugin, other_plugin,
    ],
    'timeout': 300,
  }
  foreach name, suite : {'saved': [], 'command': [], 'service': [], 'page': ['long']}
    test('profile-' + name, find_program('test_@0@.sh'.format(name)), suite: suite,
      kwargs: profile_tests)
  endforeach
  long = ['long']
  foreach name, suite : {'python': [], 'redis': long, 'nginx': long, 'rust': long, 'go': long}
    test('profile-' + name, find_program('test_programs.sh'), args: name, suite: suite,
      kwargs: profile_tests)
  endforeach
endif

test('profile-reader',
  executable('test_reader', 'test_reader.c',
    '../../../cli/symbols/demangle.c', '../../../cli/profile/heap_profile.c',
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

  foreach name, suite : {'saved': [], 'command': [], 'page': ['long']}
    test('profile-' + name, find_program('test_@0@.sh'.format(name)),
      env: command_environment + {
        'HAS_LIBDW': has_libdw.to_string(),
        'WITHOUT_LIBDW': without_libdw.full_path(),
        'CACHE': cache.full_path(),
        'LEAKY': leaky.full_path(),
        'LEAKY_FIXED': leaky_fixed.full_path(),
      },
      depends: [fitalloc_exe, libfitalloc, subjects, without_libdw, leaky, leaky_fixed, cache],
      suite: suite, timeout: 120)
  endforeach
endif

if not runs_natively
  subdir_done()
endif

# The compiler must neither warn of a mistake nor remove it.
mistake_args = ['-g', '-O0', '-w', '-fno-builtin', '-U_FORTIFY_SOURCE']
mistakes = []
foreach source : [
  'free_inside.c', 'free_twice.c', 'measure_after_free.c', 'read_after_free.c', 'read_past_end.c',
  'realloc_after_free.c', 'string_past_end.c', 'use_after_delete.cpp', 'write_after_realloc.c',
  'write_before_start.c', 'write_past_aligned.c', 'write_past_end.c', 'write_to_slack.c',
  'write_to_slack_below.c',
]
  mistakes += executable(source.split('.')[0], 'mistakes' / source,
    c_args: mistake_args, cpp_args: mistake_args, link_args: '-Wl,--build-id',
    dependencies: thread_dep)
endforeach
habits = executable('habits', 'habits.c', c_args: ['-g', '-O0', '-fno-builtin'])

foreach name, suite : {'mistakes': 'guard', 'command': 'guard', 'logs': 'guard', 'runtimes': 'long'}
  test('check-' + name, find_program('test_@0@.sh'.format(name)),
    env: command_environment + {'HAS_LIBDW': has_libdw.to_string(), 'BUILT': meson.current_build_dir()},
    depends: [fitalloc_exe, libfitalloc, subjects, mistakes, habits], suite: suite, timeout: 300)
endforeach

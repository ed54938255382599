if not runs_natively
  subdir_done()
endif

policy_list = ' '.join(policy_names)

test('programs', find_program('installed.sh'),
  args: [meson.project_build_root(), policy_list,
         'sort', 'xz', 'git', 'gcc', 'perl', 'sqlite3', 'python3', 'faketime', 'bash'],
  depends: [libfitalloc, fitalloc_exe], protocol: 'tap', suite: 'programs', timeout: 300,
  priority: 1)

foreach workload : ['cpython', 'self_build', 'redis', 'stress_ng', 'node', 'java', 'rustc', 'clang', 'gdb', 'valgrind']
  test('program ' + workload, find_program('run.sh'), args: [libfitalloc, policy_list, workload],
    protocol: 'tap', suite: 'long', timeout: 3600)
endforeach

test('bench-targets',
  executable('test-bench-targets', 'test_targets.c', bench_report_sources,
    dependencies: [cli_common_dep, cmocka_dep]),
  suite: 'bench')

if not runs_natively
  subdir_done()
endif

bad_mallocs = []
foreach name : ['faulty_malloc', 'wasteful_malloc']
  bad_mallocs += shared_module(name, name + '.c', c_args: '-fno-builtin')
endforeach

test('bench-workloads', find_program('workloads.sh'),
  args: [bench_workload, bench_containers, bad_mallocs],
  suite: 'bench',
  timeout: 120)

foreach name, suite : {
  'options': 'bench', 'report': 'bench', 'second-build': 'bench', 'failures': 'bench',
  'settings': 'bench', 'side-by-side': 'bench', 'sweep': 'bench', 'race': 'bench',
  'programs': 'long', 'servers': 'long', 'counts': 'long',
}
  test('bench-' + name, find_program('runner.sh'),
    args: [name, bench_exe, bad_mallocs],
    depends: libfitalloc,
    suite: suite,
    timeout: 300)
endforeach

# -fno-builtin keeps the compiler from removing or merging the calls under test.
bench_workload = executable('fitalloc-workload',
  files(
    'workloads/bursts.c', 'workloads/footprint.c', 'workloads/growth.c', 'workloads/handoff.c',
    'workloads/huge_pages.c', 'workloads/instructions.c', 'workloads/latency.c',
    'workloads/locks.c', 'workloads/main.c', 'workloads/pitfalls.c', 'workloads/resident.c',
    'workloads/scaling.c', 'workloads/sizes.c', 'workloads/small.c', 'workloads/steady.c',
    'workloads/sweep.c', 'workloads/threads.c', 'workloads/workload.c'),
  c_args: '-fno-builtin',
  include_directories: root_include,
  dependencies: [thread_dep, cc.find_library('dl', required: false)])

bench_service = executable('fitalloc-service',
  files(
    'servers/connection.c', 'servers/load.c', 'servers/main.c', 'servers/mariadb.c',
    'servers/python.c', 'servers/redis.c', 'workloads/workload.c'),
  include_directories: root_include,
  dependencies: thread_dep)

bench_containers = executable('fitalloc-containers', 'workloads/containers.cpp')

bench_probe = shared_module('probe', 'run/probe.c',
  name_prefix: '',
  include_directories: root_include,
  dependencies: cc.find_library('dl', required: false))

subdir('programs')

bench_report_sources = files(
  'allocator.c', 'catalogue.c', 'entrants.c', 'race.c', 'results.c', 'sweep.c', 'targets.c')
bench_exe = executable('fitalloc-bench',
  'main.c', 'options.c',
  'report/cells.c', 'report/charts.c', 'report/heat_map.c', 'report/json.c',
  'report/markdown.c', 'report/tables.c',
  'run/figures.c', 'run/served.c', 'run/side_by_side.c', 'run/trial.c', 'run/workdir.c',
  bench_report_sources,
  link_depends: [
    bench_workload, bench_service, bench_containers, bench_probe, bench_scripts, libfitalloc],
  dependencies: cli_common_dep)

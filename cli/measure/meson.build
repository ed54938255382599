# launch/ finds programs and allocators, watch/ looks at running processes, run/ makes measured runs,
# and series/ repeats them and sums them up.
measure_sources = files(
  'launch/contenders.c', 'launch/elf_file.c', 'launch/exec.c', 'launch/library.c',
  'launch/preload.c', 'launch/program.c',
  'watch/preload_check.c', 'watch/processes.c', 'watch/rss.c',
  'run/measure.c', 'run/result.c', 'run/run.c', 'run/service.c', 'run/stopwatch.c',
  'series/series.c', 'series/summary.c')

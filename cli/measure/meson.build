measure_sources = files(
  'contenders.c', 'elf_file.c', 'exec.c', 'library.c', 'measure.c', 'preload.c', 'preload_check.c',
  'program.c', 'result.c', 'rss.c', 'series.c', 'stopwatch.c', 'summary.c')

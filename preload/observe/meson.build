trace_writer_sources = files(
  'output/kept_file.c', 'output/path.c', 'output/stderr.c',
  'trace/trace.c', 'trace/trace_file.c', 'trace/trace_path.c')

# The files with large buffers come last.
observe_sources = files(
  'watch.c', 'report.c', 'signal_name.c', 'stats/counters.c',
  'sampling/sampler.c', 'profile/samples.c', 'sampling/bump.c', 'sampling/unwind.c',
  'profile/profile_format.c', 'stats/stats.c', 'profile/profile.c', 'output/output.c',
  'profile/files.c', 'profile/interval.c', 'profile/residence.c', 'output/foothold.c',
  'profile/sites.c', 'sampling/stacks.c', 'sampling/stack_cache.c', 'sampling/modules.c',
  'sampling/cfi.c')

# What the command shares with the library.
observe_shared_sources = files('output/path.c', 'profile/interval.c', 'signal_name.c')

trace_writer_sources = files(
  'kept_file.c', 'path.c', 'stderr.c', 'trace.c', 'trace_file.c', 'trace_path.c')

observe_sources = files(
  'watch.c', 'report.c', 'signal_name.c', 'counters.c',
  'sampler.c', 'samples.c', 'bump.c', 'unwind.c',
  'profile_format.c', 'stats.c', 'profile.c', 'output.c',
  'sites.c', 'stacks.c', 'stack_cache.c')

# What the command shares with the library.
observe_shared_sources = files('path.c', 'signal_name.c')

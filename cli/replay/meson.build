subdir('read')
subdir('play')
subdir('report')
subdir('page')

replay_sources = [
  files('replay.c'),
  reader_sources, siblings_sources, play_sources, replay_report_sources, page_sources,
]

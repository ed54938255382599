replay_report_sources = files(
  'fault_words.c', 'grid.c', 'json.c', 'ranking.c', 'tables.c', 'text.c', 'wording.c')

replay_report_sources = files('grid.c', 'json.c', 'ranking.c', 'tables.c', 'text.c', 'wording.c')

page_sources = [
  files('bitmap.c', 'fault_figure.c', 'figures.c', 'page.c', 'plot.c'),
  configure_file(output: 'assets.h', configuration: replay_texts['page']),
]

report_sources = files(
  'chart.c', 'errors.c', 'html.c', 'json.c', 'label.c', 'output.c', 'progress.c', 'rss_chart.c',
  'scatter.c', 'shell.c', 'svg.c')

comparison_sources = files(
  'comparison_html.c', 'comparison_json.c', 'comparison_text.c', 'comparison_verdict.c')
compare_sources = files('compare.c', 'input.c', 'request.c', 'selection.c')

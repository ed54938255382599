reader_sources = files(
  'names.c', 'process.c', 'read_fitalloc.c', 'read_mtrace.c', 'read_rep.c', 'reader.c', 'slots.c',
  'tape.c', 'trace.c', 'words.c')

# The page holds these files, each as a C string named after it.
page_assets = {}
foreach name : ['hover.js', 'page.css', 'steps.js']
  text = import('fs').read(name).replace('\\', '\\\\').replace('"', '\\"').replace('?', '\\?')
  page_assets += {name.underscorify().to_upper(): '"' + text.replace('\n', '\\n') + '"'}
endforeach

replay_sources = [
  reader_sources,
  files(
    'bitmap.c', 'figures.c', 'grid.c', 'outcome_html.c', 'outcome_json.c', 'outcome_text.c',
    'picture.c', 'play.c', 'plot.c', 'ranking.c', 'replay.c', 'siblings.c', 'steps.c', 'tables.c',
    'wording.c'),
  configure_file(output: 'page_assets.h', configuration: page_assets),
]

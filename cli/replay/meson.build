reader_sources = files(
  'names.c', 'process.c', 'read_fitalloc.c', 'read_mtrace.c', 'read_rep.c', 'reader.c', 'slots.c',
  'tape.c', 'trace.c', 'words.c')

hover_script = import('fs').read('hover.js')
hover_script = hover_script.replace('\\', '\\\\').replace('"', '\\"').replace('\n', '\\n')

replay_sources = [
  reader_sources,
  files(
    'bitmap.c', 'figures.c', 'outcome_html.c', 'outcome_json.c', 'outcome_text.c', 'picture.c',
    'play.c', 'plot.c', 'replay.c'),
  configure_file(output: 'hover_script.h', configuration: {'HOVER_SCRIPT': '"' + hover_script + '"'}),
]

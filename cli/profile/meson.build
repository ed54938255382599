flame_script = import('fs').read('flame.js')
flame_script = flame_script.replace('\\', '\\\\').replace('"', '\\"').replace('\n', '\\n')

profile_sources = [
  naming_sources,
  files(
    'capture.c', 'circumstances.c', 'heap_profile.c', 'profile.c', 'record_frames.c',
    'report_html.c', 'report_json.c', 'report_notes.c', 'report_text.c', 'service.c', 'spool.c',
    'view.c', 'wrappers.c'),
  configure_file(output: 'flame_script.h', configuration: {'FLAME_SCRIPT': '"' + flame_script + '"'}),
]

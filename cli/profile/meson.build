flame_script = import('fs').read('flame.js')
flame_script = flame_script.replace('\\', '\\\\').replace('"', '\\"').replace('\n', '\\n')

profile_sources = [
  naming_sources,
  files(
    'capture.c', 'heap_profile.c', 'pair.c', 'profile.c', 'record_frames.c',
    'report_html.c', 'report_json.c', 'report_text.c', 'view.c'),
  configure_file(output: 'flame_script.h', configuration: {'FLAME_SCRIPT': '"' + flame_script + '"'}),
]

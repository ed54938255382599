# The command holds these files, each as a C string named after it.
fs = import('fs')
replay_texts = {}
foreach folder, names : {
  'page': ['hover.js', 'page.css', 'steps.js'],
  'driver': ['include/allocator.h', 'include/debug_break.h', 'include/memlib.h', 'include/mm.h'],
}
  texts = {}
  foreach name : names
    text = fs.read(folder / name).replace('\\', '\\\\').replace('"', '\\"').replace('?', '\\?')
    texts += {fs.name(name).underscorify().to_upper(): '"' + text.replace('\n', '\\n') + '"'}
  endforeach
  replay_texts += {folder: texts}
endforeach

subdir('read')
subdir('play')
subdir('driver')
subdir('report')
subdir('page')

replay_sources = [
  files('replay.c', 'request.c'),
  reader_sources, siblings_sources, play_sources, driver_sources, replay_report_sources, page_sources,
]

libdw_deps = [
  cc.find_library('dw', has_headers: 'elfutils/libdwfl.h', required: get_option('libdw')),
  cc.find_library('elf', required: get_option('libdw')),
]
has_libdw = libdw_deps[0].found() and libdw_deps[1].found()
symbols_absent_source = files('symbols_absent.c')
symbols_dep = declare_dependency(
  sources: has_libdw ? files('symbols_libdw.c') : symbols_absent_source,
  dependencies: has_libdw ? libdw_deps : [])

flame_script = import('fs').read('flame.js')
flame_script = flame_script.replace('\\', '\\\\').replace('"', '\\"').replace('\n', '\\n')

profile_sources = [
  files(
    'capture.c', 'demangle.c', 'frames.c', 'heap_profile.c', 'pair.c', 'profile.c',
    'report_html.c', 'report_json.c', 'report_text.c', 'view.c'),
  configure_file(output: 'flame_script.h', configuration: {'FLAME_SCRIPT': '"' + flame_script + '"'}),
]

libdw_deps = [
  cc.find_library('dw', has_headers: 'elfutils/libdwfl.h', required: get_option('libdw')),
  cc.find_library('elf', required: get_option('libdw')),
]
has_libdw = libdw_deps[0].found() and libdw_deps[1].found()
symbols_absent_source = files('symbols_absent.c')
symbols_dep = declare_dependency(
  sources: has_libdw ? files('symbols_libdw.c') : symbols_absent_source,
  dependencies: has_libdw ? libdw_deps : [])

demangle_sources = files('demangle.c', 'rust_v0.c')
naming_sources = demangle_sources + files('frames.c', 'runtime.c')

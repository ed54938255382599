# -fexceptions: std::bad_alloc passes through these frames.
preload_args = engine_args + ['-fexceptions', '-fno-plt']
preload_settings = {'include_directories': root_include, 'gnu_symbol_visibility': 'hidden'}

subdir('guard')
subdir('observe')

public_include = include_directories('include')
install_headers('include/fitalloc.h')

# All that the shared and the static library have in common. The files with large buffers come
# last, so that the variables which every process writes share pages.
preload_common = static_library('preload-common',
  'api.c', 'background.c', 'calls.c', 'detour.c', 'foreign.c', 'fork.c', 'info.c', 'jemalloc.c',
  'loaded.c', 'malloc.c', 'process.c',
  observe_sources, trace_writer_sources, guard_sources,
  c_args: preload_args,
  kwargs: preload_settings,
  pic: true)

# The archive leaves operator new to the C++ runtime, which calls malloc. Ours could not reach the
# throw and catch of a runtime that is linked statically.
operator_sources = files('cpp_runtime.c', 'new.c', 'replacements.c')

# initfirst: see on_load. now: a lazy binding inside malloc would run the loader under our locks.
# nodelete: blocks and thread destructors outlive a dlclose.
# noseparate-code: two mappings to set up at start in place of four.
libfitalloc = shared_library('fitalloc', operator_sources,
  objects: preload_common.extract_all_objects(recursive: false),
  c_args: preload_args,
  link_args: ['-Wl,-z,initfirst,-z,now,-z,nodelete,-z,noseparate-code,--gc-sections'],
  dependencies: [policies_dep, dependency('dl')],
  kwargs: preload_settings,
  soversion: '0',
  install: true)

preload_static = static_library('preload-static', 'static_delete.c',
  objects: preload_common.extract_all_objects(recursive: false),
  c_args: preload_args,
  kwargs: preload_settings,
  pic: true)

# objcopy needs machine code, so link-time optimisation has to end here.
finish_lto = []
if cc.get_id() == 'gcc'
  finish_lto = ['-flinker-output=nolto-rel']
elif get_option('b_lto')
  finish_lto = ['-flto']
endif

# One member: a program gets the whole malloc family or none, and so never libc.a's malloc.o too.
static_linked = custom_target('fitalloc-linked.o',
  input: [preload_static, policies_library],
  output: 'fitalloc-linked.o',
  command: [
    partial_link, finish_lto, '-Wl,--whole-archive', '@INPUT0@', '-Wl,--no-whole-archive',
    '@INPUT1@', '-o', '@OUTPUT@',
  ])

static_object = custom_target('fitalloc.o',
  input: static_linked,
  output: 'fitalloc.o',
  command: [objcopy, '--localize-hidden', '@INPUT@', '@OUTPUT@'])

libfitalloc_static = static_library('fitalloc', static_object, pic: true, install: true)

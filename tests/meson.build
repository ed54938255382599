cmocka_dep = dependency('cmocka')

# An emulator or a sanitizer keeps a process's malloc from being replaced or watched.
runs_natively = not meson.is_cross_build() and get_option('b_sanitize') == 'none'

installed = [libfitalloc, libfitalloc_static, anchor, fitalloc_exe, bench_heap352]
foreach name, library : wrapper_libraries
  installed += library
endforeach

subdir('src')
subdir('policies')
subdir('preload')
subdir('cli')
subdir('programs')
subdir('targets')
subdir('install')
subdir('ci')
if get_option('bench')
  subdir('bench')
endif

# How other projects link the library: by pkg-config, or with fitalloc as a Meson subproject.
anchor = static_library('fitalloc-anchor', 'anchor.c',
  c_args: '-fno-lto',
  gnu_symbol_visibility: 'hidden',
  pic: true,
  install: true)
keep_anchor = '-Wl,-u,fitalloc_anchor'

pkgconfig.generate(
  name: 'fitalloc',
  description: 'A drop-in malloc with seven placement policies',
  libraries: [keep_anchor, anchor, libfitalloc],
  libraries_private: '-pthread')

# The first override also answers a dependency() that does not say which kind it wants.
foreach static : get_option('default_library') == 'static' ? [true, false] : [false, true]
  meson.override_dependency('fitalloc',
    declare_dependency(
      include_directories: public_include,
      link_args: keep_anchor,
      link_with: [anchor, static ? libfitalloc_static : libfitalloc],
      dependencies: thread_dep),
    static: static)
endforeach

# Each archive member is linked with the parts of the engine that it reaches, and then all but its
# API is made local, so no name of ours can clash with a program's. That needs real object code.
wrapper_args = engine_args + ['-fno-lto']
wrapper_engine = static_library('wrapper-engine', engine_sources, rule_sources,
  c_args: wrapper_args,
  include_directories: root_include,
  override_options: ['b_lto=false'],
  pic: true)

heap352_api = ['malloc352', 'free352']
wrapper_members = {
  'frac-heap': {
    'sources': ['frac_heap.c'],
    'api': ['init_heap', 'new_frac', 'del_frac', 'dump_heap'],
  },
  'heap352': {'sources': ['heap352.c', 'heap352_print.c'], 'api': heap352_api},
  'heap352-debug': {
    'sources': ['heap352.c', 'heap352_print.c'],
    'args': ['-DHEAP352_DEBUG=1'],
    'api': heap352_api,
  },
  # A member of its own, which a program with its own engine never pulls in.
  'heap352-engine': {
    'sources': ['heap352_config.c', 'heap352_engine.c', text_sources],
    'api': [
      'init_heap_test', 'heap_test', 'fitalloc_heap352_read_config', 'fitalloc_heap352_run',
    ],
  },
  'my-alloc': {
    'sources': ['my_alloc.c'],
    'api': [
      'my_initialize_heap', 'my_alloc', 'my_free', 'free_head', 'overhead_size', 'pointer_size',
    ],
  },
  # With its own build of the index, wide enough for INT_MAX granules.
  'mallok': {
    'sources': ['mallok.c', rule_sources[0], index_sources],
    'args': ['-DLANES_WIDE'],
    'api': ['create_pool', 'my_malloc', 'my_free', 'free_pool'],
  },
  'knuth-heap': {'sources': ['knuth_heap.c'], 'api': ['init_heap', 'my_malloc', 'my_free']},
}

wrapper_objects = {}
foreach name, member : wrapper_members
  parts = static_library(name + '-parts', member['sources'],
    c_args: wrapper_args + member.get('args', []),
    include_directories: root_include,
    override_options: ['b_lto=false'],
    pic: true)
  roots = []
  kept = []
  foreach symbol : member['api']
    roots += '-Wl,-u,' + symbol
    kept += '--keep-global-symbol=' + symbol
  endforeach
  linked = custom_target(name + '-linked.o',
    input: [parts, wrapper_engine],
    output: name + '-linked.o',
    command: [partial_link, '-Wl,--gc-sections', roots, '@INPUT@', '-o', '@OUTPUT@'])
  wrapper_objects += {
    name: custom_target(name + '.o',
      input: linked,
      output: name + '.o',
      command: [objcopy, kept, get_option('debug') ? [] : '--strip-unneeded', '@INPUT@', '@OUTPUT@']),
  }
endforeach

wrapper_libraries = {}
foreach name, description : {
  'frac-heap': 'frac_heap.h: a pool of fractions',
  'heap352': 'heap352.h: first, best, worst or quick fit on sbrk',
  'heap352-debug': 'heap352.h, printing its free list after every call',
  'my-alloc': 'my_alloc.h: first fit with headers and a free list',
  'mallok': 'mallok.h: first fit in a pool without headers',
  'knuth-heap': 'knuth_heap.h: boundary tags in an array',
}
  library = static_library('fitalloc-' + name,
    wrapper_objects[name], name.startswith('heap352') ? wrapper_objects['heap352-engine'] : [],
    install: true)
  pkgconfig.generate(library, description: description, subdirs: 'fitalloc')
  wrapper_libraries += {name: library}
endforeach

wrapper_include = include_directories('include')
install_headers(
  'include/frac_heap.h', 'include/heap352.h', 'include/knuth_heap.h', 'include/mallok.h',
  'include/my_alloc.h',
  subdir: 'fitalloc')

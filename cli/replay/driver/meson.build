student_include = include_directories('include')

driver_sources = [
  files('checked.c', 'driver.c', 'interface.c', 'pattern.c', 'run.c', 'segment.c', 'student.c',
    'timed.c'),
  configure_file(output: 'headers.h', configuration: replay_texts['driver']),
]

# A student's library finds the functions of memlib.h in the command.
driver_link_args = ['-Wl,--export-dynamic-symbol=mem_init', '-Wl,--export-dynamic-symbol=mem_reset_brk']
foreach name : ['sbrk', 'heap_lo', 'heap_hi', 'heapsize', 'pagesize', 'memcpy', 'memset']
  driver_link_args += ['-Wl,--export-dynamic-symbol=mem_' + name, '-Wl,--export-dynamic-symbol=mm_' + name]
endforeach

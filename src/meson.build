engine_sources = files(
  'arena.c', 'bounds.c', 'heap.c', 'heap_check.c', 'holes.c', 'holes_check.c', 'huge.c',
  'lock.c', 'mappings.c', 'message.c', 'os.c', 'os_file.c', 'pages.c', 'settings.c', 'sizes.c',
  'sweep.c', 'table.c', 'threads.c', 'ticker.c', 'treap.c')

# -fno-builtin: the compiler must not turn malloc and memset into a call to calloc.
# memcpy keeps its meaning, so that a copy of one word stays a move.
engine_args = cc.get_supported_arguments(
  '-fno-builtin-malloc', '-fno-builtin-calloc', '-fno-builtin-realloc', '-fno-builtin-free',
  '-fno-stack-protector', '-ffunction-sections', '-fdata-sections')

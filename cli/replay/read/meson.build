reader_sources = files(
  'names.c', 'process.c', 'read_fitalloc.c', 'read_mtrace.c', 'read_rep.c', 'reader.c', 'slots.c',
  'tape.c', 'trace.c', 'words.c')
siblings_sources = files('siblings.c')

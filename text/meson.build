text_sources = files('lines.c', 'source.c', 'utf8.c')

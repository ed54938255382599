run_sources = files('child.c', 'run.c')

# The files with large buffers come last.
guard_sources = files(
  'choice.c', 'guard.c', 'handler.c', 'ledger.c', 'protection.c', 'slots.c', 'modules.c',
  'finding.c')

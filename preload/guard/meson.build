# The file with a large buffer comes last.
guard_sources = files(
  'choice.c', 'guard.c', 'handler.c', 'ledger.c', 'protection.c', 'slots.c', 'finding.c')

index_sources = files(
  'index/holes.c', 'index/holes_check.c', 'index/largest.c', 'index/max_tree.c', 'index/smallest.c',
  'index/treap.c')
engine_sources = index_sources + files(
  'os/call.c', 'os/clock.c', 'os/exports.c', 'os/file.c', 'os/lock.c', 'os/message.c', 'os/os.c',
  'os/table.c',
  'text/settings.c',
  'heap/arena.c', 'heap/growth.c', 'heap/heap.c', 'heap/heap_check.c', 'heap/heap_set.c',
  'heap/huge.c', 'heap/mappings.c', 'heap/pages.c', 'heap/purge.c', 'heap/reclaim.c',
  'heap/residency.c', 'heap/scavenge.c', 'heap/side.c', 'heap/threads.c', 'heap/ticker.c')
text_sources = files('text/lines.c', 'text/source.c', 'text/utf8.c')

# -fno-builtin: the compiler must not turn malloc and memset into a call to calloc.
# memcpy keeps its meaning, so that a copy of one word stays a move.
engine_args = cc.get_supported_arguments(
  '-fno-builtin-malloc', '-fno-builtin-calloc', '-fno-builtin-realloc', '-fno-builtin-free',
  '-fno-stack-protector', '-ffunction-sections', '-fdata-sections')

# gcc would move a hole's two ends through a vector register, which is slower than two plain ones.
engine_args += cc.get_supported_arguments('-fno-tree-slp-vectorize')

# Intel's processors from Skylake to Cascade Lake decode a branch slowly if it lies on such a boundary.
engine_args += cc.first_supported_argument(
  '-mbranches-within-32B-boundaries', '-Wa,-mbranches-within-32B-boundaries')

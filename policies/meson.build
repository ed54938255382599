# The table of policies. Each is in the file of its name, with _ for -.
policy_names = [
  'first',
  'next',
  'best',
  'worst',
  'quick',
  'boundary-tag',
  'pool',
]

policy_sources = files(
  'allocator.c', 'fit.c', 'policy.c',
  'pool/audit.c', 'pool/cache.c', 'pool/capacity.c', 'pool/classes.c', 'pool/dissolve.c',
  'pool/large.c', 'pool/page_map.c', 'pool/remote.c', 'pool/returns.c', 'pool/slab.c',
  'pool/supply.c')
rule_sources = files('first.c', 'best.c', 'worst.c')
policy_rows = []
foreach name : policy_names
  policy_sources += files(name.underscorify() + '.c')
  policy_rows += 'POLICY_ROW(@0@)'.format(name.underscorify())
endforeach
configure_file(output: 'rows.h', configuration: {'POLICY_ROWS': ' '.join(policy_rows)})

policies_library = static_library('policies', engine_sources, policy_sources,
  c_args: engine_args,
  include_directories: root_include,
  gnu_symbol_visibility: 'hidden',
  pic: true)
policies_dep = declare_dependency(
  link_with: policies_library,
  include_directories: root_include,
  dependencies: thread_dep)

subdir('wrappers')

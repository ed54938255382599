# The library's place relative to the command's, so that an installed tree can be moved.
bin_parts = (get_option('prefix') / get_option('bindir')).split('/')
lib_parts = (get_option('prefix') / get_option('libdir')).split('/')
way_up = []
way_down = []
depth = 0
foreach part : bin_parts
  if way_up.length() == 0 and depth < lib_parts.length() and lib_parts[depth] == part
    depth += 1
  else
    way_up += '..'
  endif
endforeach
foreach index : range(depth, lib_parts.length())
  way_down += lib_parts[index]
endforeach

subdir('report')
subdir('measure')
subdir('compare')

cli_common_deps = [policies_dep, cc.find_library('m', required: false), dependency('dl')]
cli_common = static_library('cli-common',
  'options.c',
  report_sources, measure_sources, comparison_sources,
  text_sources,
  c_args: '-DLIBDIR_FROM_BINDIR="@0@"'.format('/'.join(['.'] + way_up + way_down)),
  include_directories: root_include,
  dependencies: cli_common_deps)
cli_common_dep = declare_dependency(
  link_with: cli_common,
  include_directories: root_include,
  dependencies: cli_common_deps)

subdir('symbols')
subdir('run')
subdir('check')
subdir('profile')
subdir('replay')

# All but the reader of symbols, so that the tests can link a command that has none.
subcommands = static_library('subcommands',
  'main.c', run_sources, check_sources,
  compare_sources, observe_shared_sources, profile_sources, replay_sources,
  dependencies: cli_common_dep)
fitalloc_exe = executable('fitalloc',
  link_whole: subcommands,
  link_args: driver_link_args,
  dependencies: [cli_common_dep, symbols_dep],
  install: true)

bench_heap352 = executable('fitalloc-heap352-bench', 'heap352/main.c',
  link_with: wrapper_libraries['heap352'],
  dependencies: cli_common_dep,
  install: true)
install_data('heap352/heap352-config.txt')

man_page = meson.project_source_root() / 'docs' / 'fitalloc.1'
install_man(man_page, meson.project_source_root() / 'docs' / 'fitalloc-heap352-bench.1')
install_data('completion.sh',
  install_dir: get_option('datadir') / 'bash-completion' / 'completions',
  rename: 'fitalloc')

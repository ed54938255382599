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

cli_common_deps = [policies_dep, cc.find_library('m', required: false), dependency('dl')]
cli_common = static_library('cli-common',
  'chart.c', 'comparison_html.c', 'comparison_json.c', 'comparison_text.c', 'comparison_verdict.c',
  'contenders.c', 'elf_file.c', 'errors.c', 'exec.c', 'html.c', 'json.c', 'label.c', 'library.c',
  'lookout.c', 'measure.c', 'options.c', 'output.c', 'preload.c', 'program.c', 'progress.c',
  'run.c', 'scatter.c', 'series.c', 'shell.c', 'stopwatch.c', 'summary.c', text_sources,
  c_args: '-DLIBDIR_FROM_BINDIR="@0@"'.format('/'.join(['.'] + way_up + way_down)),
  include_directories: root_include,
  dependencies: cli_common_deps)
cli_common_dep = declare_dependency(
  link_with: cli_common,
  include_directories: root_include,
  dependencies: cli_common_deps)

subdir('replay')

fitalloc_exe = executable('fitalloc',
  'compare.c', 'input.c', 'launch.c', 'main.c', '../preload/path.c', replay_sources,
  dependencies: cli_common_dep,
  install: true)

man_page = meson.project_source_root() / 'docs' / 'fitalloc.1'
install_man(man_page)

test('version', find_program('version.sh'), args: meson.project_version(), suite: 'install')

if not runs_natively
  subdir_done()
endif

# The scripts compile these themselves; this puts them before the warnings and clang-tidy.
static_library('install-programs', 'busy.c', 'exceptions.cpp', 'silent.c', 'silent.cpp')

foreach way : ['pkg_config', 'static', 'cmake_project', 'meson_project']
  test('link ' + way, find_program('link.sh'),
    args: [meson.project_build_root(), way, policy_names],
    depends: installed, suite: way == 'cmake_project' ? 'long' : 'install', timeout: 300)
endforeach

foreach way : ['tarball', 'clone', 'deb']
  test('install ' + way, find_program('install.sh'), args: [way, policy_names],
    suite: 'long', timeout: 1800)
endforeach

test('subproject', find_program('subproject.sh'), suite: 'long', timeout: 1800)
test('subproject with LTO', find_program('subproject.sh'), args: '-Db_lto=true',
  suite: 'long', timeout: 1800)

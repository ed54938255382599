project('fitalloc', 'c',
  version: '0.3.0',
  meson_version: '>=1.0.0',
  default_options: ['c_std=gnu11', 'cpp_std=gnu++17', 'buildtype=release', 'warning_level=2'])

cc = meson.get_compiler('c')
pkgconfig = import('pkgconfig')
root_include = include_directories('.')
thread_dep = dependency('threads')

add_project_arguments(
  '-D_GNU_SOURCE', '-DFITALLOC_VERSION="@0@"'.format(meson.project_version()),
  '-Wshadow', '-Wstrict-prototypes', '-Wmissing-prototypes', '-Wundef', '-Wvla',
  '-Wwrite-strings', '-Wformat=2', '-Wpointer-arith',
  language: 'c')

# A static library's parts are linked into one object, in which objcopy then makes our own names
# local, so that none can clash with a program's. The compiler knows the objcopy for its target.
partial_link = [cc.cmd_array(), '-r', '-nostdlib', '-Wl,--build-id=none']
objcopy = find_program(
  run_command(cc.cmd_array(), '-print-prog-name=objcopy', check: true).stdout().strip())

if get_option('tests') or get_option('bench')
  add_languages('cpp', native: false)
endif

subdir('src')

# A subproject gets its parent's options in place of the defaults above.
if meson.is_subproject()
  engine_args += '-std=gnu11'
  if get_option('optimization') in ['0', 'g']
    message('compiling the allocator with -O3, although the parent project is not optimised')
    engine_args += '-O3'
  endif
endif

subdir('policies')
subdir('preload')
subdir('packaging')
if not meson.is_subproject() or get_option('tests') or get_option('bench')
  subdir('cli')
endif
if get_option('bench')
  subdir('bench')
endif
if get_option('tests')
  subdir('tests')
endif

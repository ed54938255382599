math_dep = cc.find_library('m')
profile_reader = declare_dependency(
  link_with: static_library('profile-reader', 'profile_reader.c', include_directories: root_include),
  dependencies: [harness, math_dep])

foreach source : [
  'statistics.c', 'profile.c', 'profile_cpp.cpp', 'profile_files.c', 'signal.c', 'unwinder.c',
]
  topic = source.split('.')[0]
  # The cases name the functions of a stack through the dynamic symbols. Lazy binding would take
  # more stack than the calls that are measured.
  program = executable(topic, source, c_args: subject_args, cpp_args: subject_cpp_args,
    dependencies: profile_reader, export_dynamic: true, link_args: '-Wl,-z,now')
  foreach policy : policy_names
    test('@0@ @1@'.format(topic, policy), program, args: [libfitalloc, policy],
      depends: rival, protocol: 'tap', timeout: 300, suite: 'observe')
  endforeach
endforeach

test('sampler', executable('test_sampler', 'test_sampler.c',
    meson.project_source_root() / 'preload/observe/sampling/sampler.c',
    dependencies: [policies_dep, cmocka_dep, math_dep]),
  suite: 'observe')

if runs_natively
  known_heap = executable('known_heap', 'known_heap.c', c_args: subject_args + ['-g'])
  foreach reader, suite : {'google': 'observe', 'go': 'long'}
    test('pprof ' + reader, find_program('pprof.sh'), args: [libfitalloc, known_heap, reader],
      suite: suite, timeout: 300)
  endforeach

  # The script compiles it; this puts it before the warnings and clang-tidy.
  static_library('asks', 'asks.c', include_directories: public_include)
  test('header', find_program('header.sh'),
    args: [meson.project_build_root(), meson.project_version()],
    depends: installed, suite: 'observe', timeout: 300)
endif

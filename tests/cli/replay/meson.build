replay_sanitizers = ['-fsanitize=address,undefined', '-fno-sanitize-recover=all']
if not runs_natively or not cc.links(
  'int main(void) { return 0; }', args: replay_sanitizers, name: 'ASan and UBSan')
  replay_sanitizers = []
endif

checked_readers_dep = declare_dependency(
  link_with: static_library('checked-readers', 'loaded.c', reader_sources, text_sources,
    c_args: replay_sanitizers, include_directories: root_include),
  link_args: replay_sanitizers,
  include_directories: root_include,
  dependencies: cmocka_dep)

reader_tests = {}
foreach name : ['text_readers', 'binary_reader', 'mutations']
  reader_tests += {name: executable('test_' + name, 'test_@0@.c'.format(name),
    dependencies: checked_readers_dep)}
endforeach
test('replay-text-readers', reader_tests['text_readers'])
test('replay-binary-reader', reader_tests['binary_reader'], args: files('version-1.trace'))
foreach sample : ['version-1.trace', 'quirks.rep', 'glibc.mtrace']
  test('replay-mutations-' + sample, reader_tests['mutations'], args: files(sample))
endforeach

test('trace-writer', executable('test_writer', 'test_writer.c', 'loaded.c', reader_sources, text_sources,
  trace_writer_sources,
  link_args: '-Wl,-z,now', # as the library is linked: a lazy binding takes much stack
  dependencies: [cmocka_dep, policies_dep]))

test('replay-high-water',
  executable('test_high_water', 'test_high_water.c', subject_sources,
    dependencies: [cmocka_dep, cli_common_dep]))

if runs_natively
  # The tests compile the other two themselves; these targets are for lint.
  students = {}
  foreach name : ['faulty', 'first_fit', 'bump']
    students += {name: shared_module(name, 'students' / name + '.c',
      include_directories: student_include, build_by_default: name == 'faulty')}
  endforeach
  foreach name, suite : {'replay': [], 'students': [], 'record': [], 'page': ['long']}
    test('replay-' + name, find_program('test_@0@.sh'.format(name)),
      env: command_environment + {'FAULTY_STUDENT': students['faulty'].full_path()},
      depends: [fitalloc_exe, libfitalloc, students['faulty']], suite: suite, timeout: 300)
  endforeach
endif

if cc.get_id() == 'clang'
  executable('fuzz_readers', 'fuzz.c', 'loaded.c', reader_sources, text_sources,
    c_args: ['-fsanitize=fuzzer'] + replay_sanitizers,
    link_args: ['-fsanitize=fuzzer'] + replay_sanitizers,
    include_directories: root_include,
    build_by_default: false)
endif

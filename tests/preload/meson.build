# A sanitizer brings its own malloc.
if get_option('b_sanitize') != 'none'
  subdir_done()
endif

# The compiler must not reason about calls whose effects are under test.
subject_args = ['-fno-builtin']
subject_cpp_args = subject_args + ['-fsized-deallocation']

rival = shared_module('rival', 'rival.c', link_args: '-Wl,-z,initfirst')
harness = declare_dependency(
  link_whole: static_library('harness', 'harness.c', 'observe.c', 'seccomp.c', 'support.c',
    'support_churn.c', 'support_files.c', 'support_tasks.c',
    c_args: subject_args + ['-DRIVAL_LIBRARY="@0@"'.format(rival.full_path())],
    include_directories: root_include),
  include_directories: root_include,
  dependencies: [thread_dep, dependency('dl')])

c_plugin = shared_module('c-plugin', 'plugin.c')
cpp_plugin = shared_module('cpp-plugin', 'plugin.cpp')
waiting_plugin = shared_module('waiting-plugin', 'plugin_waiting.cpp', cpp_args: subject_cpp_args)

replacement_args = subject_cpp_args + meson.get_compiler('cpp').get_supported_arguments(
  '-Wno-sized-deallocation')
replacing = {}
foreach name, aligned : {'replaced': 0, 'replaced-aligned': 1}
  arguments = replacement_args + ['-DALIGNED=@0@'.format(aligned)]
  replacing += {name: {
    'arguments': arguments,
    'library': shared_library(name, 'replacement.cpp', cpp_args: arguments,
      include_directories: root_include,
      link_args: ['-Wl,-Bsymbolic-functions', '-Wl,--hash-style=' + ['gnu', 'sysv'][aligned]]),
  }}
endforeach
replacing_plugin = replacing['replaced']['library']
modules = [rival, c_plugin, cpp_plugin, waiting_plugin, replacing_plugin]

# Topics that glibc can run too, where the cases say so.
topics = {}
foreach topic : ['break', 'calls', 'choice', 'extensions', 'fork', 'lifetime', 'limits', 'memory', 'misuse']
  topics += {topic: executable(topic, topic + '.c',
    c_args: subject_args, dependencies: harness, export_dynamic: topic == 'lifetime')}
endforeach
foreach topic : ['clock', 'decay', 'footprint', 'fork_handlers', 'huge_pages', 'interposed',
                 'ownership', 'stack', 'threads', 'tuning']
  # A lazy binding would count towards the stack of the call that it comes in.
  topics += {topic: executable(topic, topic + '.c', c_args: subject_args, link_args: '-Wl,-z,now',
    dependencies: harness, export_dynamic: topic in ['clock', 'interposed'])}
endforeach
topics += {
  'torture': executable('torture-test', 'torture/blocks.c', 'torture/heap_actions.c',
    'torture/process_actions.c', 'torture/signal_actions.c', 'torture/thread_actions.c',
    'torture/torture.c',
    dependencies: harness, c_args: subject_args + ['-DC_PLUGIN="@0@"'.format(c_plugin.full_path())]),
  'wrapped': executable('wrapped', 'wrapped.cpp', cpp_args: subject_cpp_args, dependencies: harness),
  'operators': executable('operators', 'operators.cpp',
    cpp_args: subject_cpp_args, dependencies: harness),
  'plugins': executable('plugins', 'plugins.c', dependencies: harness,
    c_args: subject_args + ['-DC_PLUGIN="@0@"'.format(c_plugin.full_path()),
                            '-DCPP_PLUGIN="@0@"'.format(cpp_plugin.full_path()),
                            '-DREPLACING_PLUGIN="@0@"'.format(replacing_plugin.full_path())]),
}
foreach topic, replacement : replacing
  arguments = replacement['arguments'] + [
    '-DWAITING_PLUGIN="@0@"'.format(waiting_plugin.full_path())]
  topics += {
    topic: executable(topic, 'replaced.cpp', 'replacement.cpp',
      cpp_args: arguments, dependencies: harness),
    topic + '-in-library': executable(topic + '-in-library', 'replaced.cpp',
      cpp_args: arguments, dependencies: harness, link_with: replacement['library']),
  }
endforeach

own_topics = {
  'jemalloc': executable('jemalloc', 'jemalloc.c', c_args: subject_args, dependencies: harness),
  'settings': executable('settings', 'settings.c', c_args: subject_args, dependencies: harness),
  # A set-id program takes no $ORIGIN in its library path.
  'secure': executable('secure', 'secure.c', c_args: subject_args, dependencies: harness,
    link_with: libfitalloc, build_rpath: meson.project_build_root() / 'preload'),
}

# These are run again with other page sizes, under qemu.
page_topics = ['break', 'calls', 'choice', 'extensions']

# These take longer, or more memory, with FULL_SIZE set.
scaled_topics = ['decay', 'footprint', 'limits', 'memory', 'ownership', 'stack', 'threads',
                 'torture', 'tuning']

foreach policy : policy_names
  foreach topic, program : topics + own_topics
    # That topic mostly sleeps, and the policies other than pool share the code that it tests.
    if topic != 'decay' or policy in ['first', 'pool']
      test('@0@ @1@'.format(topic, policy), program, args: [libfitalloc, policy],
        depends: modules, protocol: 'tap', timeout: 300,
        suite: ['preload'] + (topic in page_topics ? ['pages'] : []))
    endif
  endforeach
  foreach topic : scaled_topics
    test('@0@ at full size @1@'.format(topic, policy), topics[topic], args: [libfitalloc, policy],
      env: {'FULL_SIZE': '1'}, depends: modules, protocol: 'tap', suite: 'long', timeout: 900)
  endforeach
endforeach

# These test the tests: what they ask of fitalloc is what glibc does.
foreach topic, program : topics
  if topic not in ['choice', 'huge_pages']
    test(topic + ' glibc', program, args: [libfitalloc, 'glibc'],
      depends: modules, protocol: 'tap', suite: 'long', timeout: 300)
  endif
endforeach

test('binary', find_program('binary.sh'), args: libfitalloc, suite: 'preload')

if runs_natively
  test('valgrind on top', find_program('valgrind.sh'), suite: 'long', timeout: 300, args: [
    libfitalloc,
    executable('leaky', 'leaky.cpp', cpp_args: subject_cpp_args, include_directories: root_include),
    policy_names])
endif

subdir('observe')
subdir('guard')

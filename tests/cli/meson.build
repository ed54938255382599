foreach name, folder : {'writers': 'report', 'verdict': 'compare'}
  test('cli-' + name, executable('test_' + name, folder / 'test_@0@.c'.format(name),
    dependencies: [cli_common_dep, cmocka_dep]))
endforeach

if runs_natively
  subject_dl_dep = dependency('dl')
  # Its name makes it count as a peer.
  stand_in_peer = shared_library('jemalloc-stand-in', 'other_malloc.c')
  subject = executable('subject', 'subject.c', dependencies: subject_dl_dep)
  static_subject = executable('static_subject', 'subject.c', link_args: '-static')
  own_malloc_subject = executable('own_malloc_subject', 'subject.c', 'other_malloc.c',
    dependencies: subject_dl_dep)
  linked_subject = executable('linked_subject', 'subject.c',
    link_with: stand_in_peer, dependencies: subject_dl_dep)
  subjects = [subject, static_subject, own_malloc_subject, linked_subject]

  test('cli-measure',
    executable('test_measure', 'measure/test_measure.c', dependencies: [cli_common_dep, cmocka_dep]),
    args: [subjects, stand_in_peer], timeout: 120)

  command_environment = {
    'FITALLOC': fitalloc_exe.full_path(),
    'LIBRARY': libfitalloc.full_path(),
    'SUBJECT': subject.full_path(),
    'STATIC_SUBJECT': static_subject.full_path(),
    'OWN_MALLOC_SUBJECT': own_malloc_subject.full_path(),
    'LINKED_SUBJECT': linked_subject.full_path(),
    'PEER': stand_in_peer.full_path(),
    'POLICIES': ' '.join(policy_names),
    'VERSION': meson.project_version(),
    'MAN_PAGE': man_page,
    'BINDIR': get_option('bindir'),
    'LIBDIR': get_option('libdir'),
  }
  foreach name, folder : {
    'usage': '.', 'completion': '.', 'run': 'run', 'compare': 'compare', 'page': 'compare',
    'together': 'compare', 'server': 'compare',
  }
    test('cli-' + name, find_program(folder / 'test_@0@.sh'.format(name)),
      env: command_environment, depends: [fitalloc_exe, libfitalloc, subjects],
      suite: name == 'page' ? ['long'] : [], timeout: 120)
  endforeach
  test('cli-server-stubborn', find_program('compare/test_server.sh'), args: 'long',
    env: command_environment, depends: [fitalloc_exe, libfitalloc, subjects],
    suite: 'long', timeout: 120)
endif

subdir('check')
subdir('replay')
subdir('profile')

if meson.is_cross_build()
  subdir_done()
endif

target_arguments = {
  'aarch64': meson.current_build_dir() / 'cmocka-arm64',
  'clang': [],
  'debian13': meson.current_build_dir() / 'glibc-debian13',
  'musl': policy_names,
}
foreach target, arguments : target_arguments
  test('target ' + target, find_program(target + '.sh'), args: arguments,
    suite: 'long', timeout: 3600)
endforeach

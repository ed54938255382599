foreach topic : ['blocks', 'handlers']
  program = executable(topic, topic + '.c', c_args: subject_args, dependencies: harness,
    export_dynamic: true)
  # The handler knows nothing of policies.
  foreach policy : topic == 'blocks' ? policy_names : ['pool']
    test('guard @0@ @1@'.format(topic, policy), program, args: [libfitalloc, policy],
      depends: rival, protocol: 'tap', timeout: 300, suite: 'guard')
  endforeach
endforeach

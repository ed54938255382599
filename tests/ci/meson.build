test('lint of includes', find_program('includes.sh'), suite: 'ci')

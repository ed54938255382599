test('lint of includes', find_program('includes.sh'), suite: 'ci')
test('lint of tuning constants', find_program('tuning.sh'), suite: 'ci')

# The runner finds these beside itself.
bench_scripts = []
foreach name : ['concordance.pl', 'database.sql', 'drift.py', 'events.jq', 'history.sh',
                'inputs.pl', 'orders.rb', 'records.py', 'redis.sh', 'repack.sh', 'sessions.py',
                'tables.lua']
  bench_scripts += import('fs').copyfile(name)
endforeach

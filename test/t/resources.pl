# Failed queries leave nothing behind, and running out of memory is an ordinary error.
use strict;
use warnings;

use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;
use Tpset qw(start_node);

my $node =
  start_node('resources', settings => "jit = off\nlog_min_messages = fatal\nlog_temp_files = -1");
$node->safe_psql('postgres', <<'SQL');
CREATE TABLE r AS SELECT i % 3 AS k, int4range(i, i + 5) AS t, lineage('e' || i, 0.5) AS l FROM generate_series(1, 1500) i;
CREATE VIEW with_null AS TABLE r UNION ALL VALUES (1, NULL::int4range, 'x'::lineage);
CREATE VIEW with_conflict AS TABLE r UNION ALL VALUES (0, int4range(1, 9), 'e3:0.1'::lineage);
CREATE VIEW with_cancel AS SELECT * FROM r WHERE lower(t) < 1500 OR pg_cancel_backend(pg_backend_pid());
SQL

# The sorts have spilled by the time that most of these fail.
my $failures = <<'SQL';
SELECT count(*) FROM tp_union(NULL::r, NULL::with_null);
SELECT count(*) FROM tp_except(NULL::r, tp_distinct(NULL::with_conflict));
SELECT count(*) FROM tp_union(NULL::r, NULL::with_cancel);
SELECT count(*) FROM tp_anti_join(NULL::r, NULL::r, 'r.k = s.k AND 1 / (r.k * s.k) > 0');
SELECT count(*) FROM tp_anti_join(NULL::r, NULL::r, 'pg_cancel_backend(pg_backend_pid() + 0 * r.k)');
SELECT count(*) FROM tp_union(NULL::r, (SELECT 'with_null'));
SELECT count(*) FROM tp_union(NULL::r, 'SELECT nothing FROM r');
SELECT 'a:0.5 & (b:0.25 | "long enough to be allocated" | c:0,3)'::lineage;
SELECT probability(lineage_or(l) & 'bare') FROM r;
SELECT lineage_or(l) FROM with_conflict;
SQL
my $measure = <<'SQL';
SELECT sum(total_bytes) / 1024, substring(pg_read_file('/proc/self/status') FROM 'RssAnon:\s*(\d+)'),
       (SELECT count(*) FROM pg_ls_dir('/proc/self/fd')), (SELECT count(*) FROM pg_ls_tmpdir())
FROM pg_backend_memory_contexts;
SQL
my (undef, $out, $err) = $node->psql(
	'postgres',
	"SET work_mem = '64kB';\n" . $failures x 20 . $measure x 2 . $failures x 1000 . $measure,
	on_error_stop => 0
);
my (undef, $before, $after) = map { [ split /\|/ ] } split /\n/, $out;
is(scalar(() = $err =~ /ERROR:/g), 10200, 'every query failed');
is(scalar(() = $err =~ /canceling statement/g), 2040, 'a fifth of them by a cancel');
cmp_ok($after->[0] - $before->[0], '<', 100, 'the memory contexts have not grown');
cmp_ok($after->[1] - $before->[1], '<', 500, 'nor has the process');
is($after->[2], $before->[2], 'no file is left open');
is($after->[3], 0, 'no temporary file is left');

# The session limits its own backend to 100 MB more than it has.
(undef, $out, $err) = $node->psql('postgres', <<'SQL', on_error_stop => 0);
SELECT pg_backend_pid() AS pid, count(*),
       substring(pg_read_file('/proc/self/status') FROM 'VmSize:\s*(\d+)')::int8 * 1024 + 100000000 AS bytes
FROM tp_distinct(NULL::r) \gset
\setenv BACKEND :pid
\setenv BYTES :bytes
\! prlimit --pid "$BACKEND" --as="$BYTES"
\set VERBOSITY sqlstate
SET work_mem = '10GB';
SELECT count(*) FROM tp_distinct('SELECT int4range(generate_series(1, 10000000), NULL)') AS (t int4range);
SET work_mem = '1MB';
SELECT count(*) FROM tp_distinct($$SELECT int4range(1, 2), lineage(generate_series(1, 3000000)::text, 0.5)$$) AS (t int4range, p float8);
SELECT lineage_or(lineage(i::text, 0.5)) IS NULL FROM (SELECT generate_series(1, 9000000) AS i) g;
SELECT count(*) FROM tp_distinct(NULL::r) WHERE lower(t) = 1;
SQL
is(scalar(() = $err =~ /ERROR:  53200/g), 3, 'a sort, a sweep and an aggregate run out of memory')
  or diag $err;
is($out, '1', 'and the session goes on');

done_testing();

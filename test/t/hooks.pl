# Operands that another extension's planner_hook changes, with tpset not preloaded.
use strict;
use warnings;

use Cwd 'abs_path';
use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;
use Tpset qw(start_node);

system_or_bail('make', '-s', '-C', 'test/hooks');
my $module = abs_path('test/hooks/swap_tables');
my $node = start_node('hooks', settings => "shared_preload_libraries = '$module, pg_stat_statements'");

# shell_r is to be read as r, and hidden_s as s.
$node->safe_psql('postgres', <<'SQL');
CREATE TABLE r AS SELECT i % 20 AS k, int4range(i, i + 50) AS t, lineage('r' || i, 0.5) FROM generate_series(1, 200) i;
CREATE TABLE shell_r AS SELECT 99 AS k, int4range(0, 9) AS t, lineage('stale', 0.5);
CREATE UNIQUE INDEX ON shell_r (k);
CREATE TABLE hidden_s AS SELECT i % 15 AS k, int4range(i, i + 9) AS t, lineage('s' || i, 0.25) FROM generate_series(1, 150) i;
CREATE TABLE s AS SELECT * FROM hidden_s WHERE k % 2 = 0;
CREATE TABLE keys AS SELECT generate_series(0, 25) AS k;
CREATE VIEW v_r AS TABLE r;
CREATE VIEW v_shell_r AS TABLE shell_r;
SELECT tp_create_view('q_' || name, 'SELECT k FROM ' || name) FROM unnest('{r, shell_r}'::text[]) name;
CREATE INDEX ON r (k);
SQL

sub rows_of
{
	my ($sql) = @_;
	return join "\n", sort split /\n/, $node->safe_psql('postgres', "BEGIN; $sql; ROLLBACK");
}

my $list = 'AS (k int, t int4range, lineage lineage)';
for my $sql (
	'SELECT * FROM tp_union(NULL::shell_r, NULL::hidden_s)',
	"SELECT * FROM tp_except('v_shell_r', 'SELECT * FROM hidden_s WHERE k > 3') $list WHERE k < 9",
	'SELECT * FROM tp_intersect(NULL::hidden_s, tp_timeslice(NULL::shell_r, 60))',
	q{SELECT * FROM tp_distinct('SELECT keys.k, int4range(1, 2) FROM keys LEFT JOIN shell_r USING (k) GROUP BY 1 HAVING count(*) > 1') AS (k int, t int4range)},
	q{SELECT * FROM tp_semi_join(NULL::s, NULL::s, 'r.k < s.k AND s.k - 1 IN (SELECT k + 9 FROM shell_r)')},
	q{SELECT * FROM tp_semi_join(NULL::s, NULL::s, 'r.k = s.k AND (SELECT min(lower(t)) FROM shell_r x WHERE x.k = s.k) > 5')},
	q{SELECT * FROM tp_union(NULL::s, 'SELECT u.* FROM tp_distinct(NULL::hidden_s) u JOIN shell_r USING (k)')},
	"SELECT * FROM tp_query('SELECT k FROM shell_r WHERE k NOT IN (SELECT k + 1 FROM hidden_s)') $list",
	"SELECT * FROM tp_query('SELECT k FROM shell_r JOIN (SELECT k FROM hidden_s EXCEPT SELECT 2) x USING (k)') $list",
	'SELECT * FROM tp_distinct(NULL::q_shell_r)',
	'TABLE q_shell_r',
	'WITH w AS MATERIALIZED (SELECT * FROM tp_distinct(NULL::shell_r)) TABLE w',
	'SELECT k, (SELECT count(*) FROM tp_distinct(NULL::shell_r) d WHERE d.k = keys.k) FROM keys',
	'SELECT * FROM keys, tp_timeslice(NULL::shell_r, k * 9)',
	'SELECT k, t FROM tp_distinct(NULL::shell_r) WITH ORDINALITY',
	'DELETE FROM keys WHERE NOT EXISTS (SELECT FROM tp_distinct(NULL::shell_r) d WHERE d.k = keys.k); TABLE keys',
	'INSERT INTO r SELECT * FROM tp_distinct(NULL::shell_r) UNION ALL SELECT * FROM tp_distinct(NULL::shell_r); TABLE r',
	q{SET plan_cache_mode = force_generic_plan; PREPARE p (int, int) AS SELECT * FROM tp_timeslice(NULL::shell_r, $1) WHERE k > $2;
	  EXECUTE p(50, 3); EXECUTE p(90, 12)})
{
	my $expected = rows_of($sql =~ s/shell_|hidden_//gr);
	ok($expected ne '' && rows_of($sql) eq $expected, $sql);
}

like(
	$node->safe_psql('postgres', 'SET enable_seqscan = off; EXPLAIN SELECT * FROM tp_distinct(NULL::shell_r) WHERE k = 3'),
	qr/TPFetch.*Index Cond: \(k = 3\)/s,
	'EXPLAIN shows the inner plan, which has the filter');
is( $node->safe_psql(
		'postgres', <<'SQL'), 't', 'also as JSON');
CREATE FUNCTION plan_of(query text, OUT plan jsonb) LANGUAGE plpgsql
    AS $$BEGIN EXECUTE 'EXPLAIN (ANALYZE, FORMAT JSON) ' || query INTO plan; END$$;
SELECT plan_of('SELECT * FROM tp_union(NULL::shell_r, NULL::s)') @? '$.**.Fetched.Plan ? (@."Relation Name" == "r" && @."Actual Rows" == 200)';
SQL

my (undef, undef, $error) = $node->psql('postgres', 'CREATE ROLE guest; SET ROLE guest; SELECT FROM tp_distinct(NULL::hidden_s)');
like($error, qr/permission denied for table hidden_s/, 'a fetched table needs its privileges');

my $parallel = 'SET parallel_setup_cost = 0; SET parallel_tuple_cost = 0; SET min_parallel_table_scan_size = 0;';
my $plan = $node->safe_psql('postgres', "$parallel EXPLAIN SELECT count(*) FROM tp_union(NULL::r, NULL::s)");
ok($plan =~ /Gather/ && $plan !~ /TPFetch/, 'tables that the hooks leave alone are planned as ever');

# The planner calls this function, so the table grows from one plan to the next.
$node->safe_psql('postgres', <<'SQL');
CREATE TABLE growing AS TABLE r;
CREATE FUNCTION add_rows() RETURNS int LANGUAGE sql AS 'INSERT INTO growing TABLE r; SELECT 9';
CREATE FUNCTION nine() RETURNS int LANGUAGE plpgsql IMMUTABLE AS 'BEGIN RETURN add_rows(); END';
SQL
unlike($node->safe_psql('postgres', q{EXPLAIN SELECT * FROM tp_union(NULL::s, 'SELECT * FROM growing WHERE k < nine()')}),
	qr/TPFetch/, 'also while rows are being inserted');

done_testing();

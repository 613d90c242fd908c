# A Citus coordinator and two workers, against the same rows in local tables.
use strict;
use warnings;

use Citus qw(start_cluster run_sql cases_of outcomes sorted misplaced);
use PostgreSQL::Test::Utils;
use Test::More;
use Tpset qw(blocks_of);

my ($cluster, $coordinator) = start_cluster();

sub sql
{
	my ($script) = @_;
	my ($out, $err) = run_sql($coordinator, "SET client_min_messages = warning; SET search_path = there, public;\n$script");
	is($err, '', 'a script runs') if $err =~ /ERROR|FATAL|connection/;
	return $out;
}

sub error_of
{
	my ($script) = @_;
	return (run_sql($coordinator, "SET search_path = there, public;\n$script"))[1];
}

sub pg_ctl
{
	my ($node, @arguments) = @_;
	system_or_bail('pg_ctl', '-s', '-D', "$cluster/$node", '-l', "$cluster/$node.log", @arguments);
	return;
}

sql(slurp_file('test/citus/tables.sql'));

my @cases = cases_of(slurp_file('test/citus/cases.sql'));
my @statements = map { $_->{sql} } @cases;
my @expected = outcomes($coordinator, 'here', '', @statements);

sub check_cases
{
	my ($when, $settings) = @_;
	my @actual = outcomes($coordinator, 'there', $settings, @statements);
	my @wrong = grep { sorted($actual[$_] // '') ne sorted($expected[$_]) } 0 .. $#cases;
	is(join("\n\n", map { $statements[$_] . "\n" . substr $actual[$_] // '', 0, 200 } @wrong), '', "the same rows $when");
	return;
}

is_deeply([ grep { $expected[$_] eq '' || $expected[$_] =~ /^ERROR/m } 0 .. $#cases ], [], 'each case has rows');
check_cases('as from local tables', '');
check_cases('with the operands fetched', 'SET tpset.enable_shardwise = off;');

my @placed = grep { $_->{place} ne 'anywhere' } @cases;
my @plans = outcomes($coordinator, 'there', '', map { 'EXPLAIN ' . $_->{sql} =~ s/;.*/;/sr } @placed);
is(misplaced($plans[$_], $placed[$_]{place}), '', "$placed[$_]{place}: $placed[$_]{sql}") for 0 .. $#placed;

like(
	error_of('DELETE FROM keys WHERE EXISTS (SELECT FROM tp_timeslice(NULL::a, keys.at))'),
	qr/cannot take its arguments from a statement that changes/,
	'what Citus cannot do is refused');

my $merge = 'MERGE INTO keys USING (SELECT DISTINCT k FROM %s) u ON keys.k = u.k WHEN MATCHED THEN DELETE; SELECT count(*) FROM keys;';
my $united = 'tp_union(NULL::b, NULL::apart)';
is(sql(sprintf "BEGIN; $merge ROLLBACK", 'tp_distinct(NULL::b)'), 30 - 19, 'a MERGE reads a call on the workers');
like(error_of(sprintf $merge, $united), qr/can only read tp_ calls that run on the workers/, '... and refuses another');
is(sql(sprintf "BEGIN; INSERT INTO sink SELECT * FROM $united; $merge ROLLBACK", 'sink'), 30 - 19, '... with a hint that leads on');
like(
	error_of(q{SET datestyle = German; DELETE FROM za USING tp_distinct(NULL::zb) d WHERE d.k = za.k AND d.t @> timestamptz '2024-11-03'}),
	qr/style that its workers may misread/, 'a change whose dates would be misread is refused');

# Lineages that are deep, share parts, and have probabilities and names that text might spoil.
sql(<<'SQL');
CREATE TABLE here.formulas AS
    WITH RECURSIVE f (k, lineage) AS (
        SELECT 1, lineage('ü"''\ |', 1 / 3.0) | tp_event(5e-324) | lineage('bare')
        UNION ALL SELECT k + 1, (lineage & tp_event(random())) | (!lineage & tp_event(random())) FROM f WHERE k < 12)
    SELECT k, int4range(0, 1) AS t, lineage FROM f;
CREATE TABLE there.formulas (LIKE here.formulas);
SELECT create_distributed_table('there.formulas', 'k');
INSERT INTO there.formulas TABLE here.formulas;
SQL
for my $binary (qw(on off))
{
	is( sql(<<"SQL"), '12|t', "lineage travels exactly, with the binary protocol $binary");
SET citus.enable_binary_protocol = $binary; SET extra_float_digits = -5;
CREATE TEMP TABLE back AS SELECT * FROM tp_union(NULL::formulas, NULL::formulas);
SELECT count(*), bool_and(lineage_send(back.lineage) = lineage_send(own.lineage)) FROM back JOIN here.formulas own USING (k);
SQL
}
for my $aggregate ('lineage_or(lineage)', 'lineage_and(lineage)', 'lineage_at_least(3, lineage)')
{
	my $query = "SELECT x, $aggregate FROM either GROUP BY x ORDER BY x";
	is(sql($query), sql("SET search_path = here, public; $query"), "$aggregate across shards");
	like(sql("EXPLAIN VERBOSE $query"), qr/worker_partial_agg/, '... combines their partial states');
}

# One call runs with its statement on the shards, one runs there alone, and one here.
my @calls = (
	'either WHERE k > $1',
	'(SELECT * FROM tp_timeslice(NULL::a, $1 + 20) OFFSET 0) s',
	'tp_union(NULL::a, NULL::apart) WHERE k > $1',
	'keys JOIN tp_union(NULL::a, NULL::loc) USING (k) WHERE k > $1');
my $digest = q{SELECT count(*), md5(string_agg(concat(k, x, t, lineage), '' ORDER BY k, x, t)) FROM};
my $prepare = join '', map { "PREPARE open$_ (int) AS $digest $calls[$_]; PREPARE closed$_ AS $digest " . $calls[$_] =~ s/\$1/2/r . ';' } 0 .. $#calls;
# The last statement is Citus's own to plan, and it makes no generic plans.
my $execute = join '', map {
	'SET plan_cache_mode = ' . ($_ < $#calls ? 'force_generic_plan' : 'auto') . "; EXECUTE open$_ (2); EXECUTE closed$_;"
} 0 .. $#calls;
my $answers = sql("SET search_path = here, public; $prepare $execute");

subtest 'privileges' => sub {
	sql(<<'SQL');
CREATE ROLE guest LOGIN;
GRANT USAGE ON SCHEMA here, there TO guest;
GRANT SELECT ON a, apart, here.a, here.apart TO guest;
GRANT SELECT (k, t) ON sure TO guest;
ALTER TABLE a ENABLE ROW LEVEL SECURITY;
ALTER TABLE here.a ENABLE ROW LEVEL SECURITY;
CREATE POLICY own ON a USING (x <> 'x1' AND current_user = 'guest');
CREATE POLICY own ON here.a USING (x <> 'x1' AND current_user = 'guest');
SQL
	for my $call ('tp_distinct(NULL::a)', 'tp_union(NULL::a, NULL::apart)')
	{
		my $rows = sql("SET ROLE guest; $digest $call");
		is($rows, sql("SET ROLE guest; SET search_path = here, public; $digest $call"), "policies hold in $call");
		is(sql("PREPARE p AS $digest $call; EXECUTE p; SET ROLE guest; EXECUTE p"), sql("$digest $call") . "\n$rows", '... for each role');
		isnt($rows, sql("$digest $call"), '... and hide rows');
	}
	like(sql('SET ROLE guest; EXPLAIN SELECT * FROM tp_distinct(NULL::a)'), qr/Task.*LAWA/s, 'also on the shards');
	like(error_of("SET ROLE guest; SELECT count(*) FROM $_"), qr/permission denied/, $_)
	  for 'tp_union(NULL::a, NULL::b)', 'tp_union(NULL::apart, NULL::b)', 'tp_distinct(NULL::recent)', 'headcount',
	  q{tp_query('SELECT k FROM recent') AS (k int, t int4range, p float8)},
	  q{tp_query('SELECT n FROM sure') AS (n int, t int4range)}, 'a JOIN tp_distinct(NULL::loc) USING (k)';

	sql('REVOKE EXECUTE ON FUNCTION tp_distinct(anyelement) FROM PUBLIC');
	like(error_of('SET ROLE guest; SELECT count(*) FROM tp_distinct(NULL::a)'), qr/permission denied for function/, 'a function');
	sql('GRANT EXECUTE ON FUNCTION tp_distinct(anyelement) TO PUBLIC; DROP POLICY own ON a; ALTER TABLE a DISABLE ROW LEVEL SECURITY');
};

my $first_shard = q{FROM (SELECT * FROM pg_dist_shard JOIN pg_dist_placement USING (shardid) JOIN pg_dist_node n USING (groupid)
	WHERE logicalrelid = 'a'::regclass ORDER BY shardid LIMIT 1) s};
my @changes = (
	"SELECT citus_split_shard_by_split_points(shardid, ARRAY[(shardminvalue::int + 500000000)::text], '{2,3}', 'block_writes') $first_shard",
	"SELECT citus_move_shard_placement(shardid, nodeid, 5 - nodeid, 'block_writes') $first_shard",
	q{SELECT citus_set_node_property(nodename, nodeport, 'shouldhaveshards', true) FROM pg_dist_node WHERE groupid = 0;
	  SELECT rebalance_table_shards('a', rebalance_strategy => 'by_shard_count', shard_transfer_mode => 'block_writes')},
	q{SELECT update_distributed_table_colocation('b', 'none')},
	q{SELECT update_distributed_table_colocation('b', 'a')},
	q{ALTER TABLE loc ADD extra int; ALTER TABLE loc DROP extra});
is( sql("$prepare $execute" . join '', map { "\n\\o /dev/null\n$_;\n\\o\n$execute" } @changes),
	join("\n", ($answers) x (@changes + 1)),
	'prepared statements follow a split, a move, a rebalance and a change of co-location');
is(sql(q{SELECT count(*), count(DISTINCT nodeport) FROM citus_shards WHERE table_name = 'a'::regclass}), '5|3', '... which took place');
sql('ALTER TABLE here.a DISABLE ROW LEVEL SECURITY');
check_cases('with shards on the coordinator, too', '');

my @blocks = grep { $_->{sql} =~ /^-- With Citus/ } blocks_of('docs/scaling-out.md');
my @outputs = split /^---8<---\n?/m, sql(join "\\echo ---8<---\n", "CREATE SCHEMA page; SET search_path = page, public;\n", map { $_->{sql} } @blocks);
for my $i (grep { defined $blocks[$_]{output} } 0 .. $#blocks)
{
	my ($actual, $shown) = map { s/port=\d+//gr =~ s/_\d{6}//gr =~ s/\s+\z//r } $outputs[ $i + 1 ], $blocks[$i]{output};
	is($actual, $shown, 'docs/scaling-out.md, block ' . ($i + 1));
}

subtest 'tpset is not preloaded' => sub {
	for my $node (qw(worker1 worker2 coordinator))
	{
		append_to_file("$cluster/$node/postgresql.conf", "shared_preload_libraries = 'citus'\n");
		pg_ctl($node, 'restart');
	}
	is(sql("$digest either WHERE k > 2"), (split /\n/, $answers)[0], 'a call is right');
	like(sql('EXPLAIN TABLE either'), qr/TPFetch.*Task.*LAWA/s, '... and runs on the shards');
	like(error_of($_), qr/before tpset saw its call/, "first in a session: $_")
	  for 'TABLE headcount', 'DELETE FROM keys WHERE NOT EXISTS (SELECT FROM either e WHERE e.k = keys.k)';
	is(sql("LOAD 'tpset'; $prepare $execute"), $answers, 'once it is loaded, all is as before');
};

pg_ctl('worker2', 'stop');
for my $call (map { s/\$1/2/r } @calls)
{
	my ($out, $err) = run_sql($coordinator, "LOAD 'tpset'; SET search_path = there, public; SET citus.node_connection_timeout = 500; $digest $call");
	ok($out eq '' && $err =~ /ERROR: +connection to the remote node/, "with a worker down, an error from $call");
}

done_testing();

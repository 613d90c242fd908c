# Materialized tables work on after every way of copying or interrupting a database.
use strict;
use warnings;

use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;
use Tpset qw(start_node);

my $node = start_node('source', streaming => 'logical', settings => 'client_min_messages = warning');
my $folder = PostgreSQL::Test::Utils::tempdir;
my $tables = <<'SQL';
CREATE TABLE seen (id int, gate text, t int4range, lineage lineage) PARTITION BY HASH (id);
CREATE TABLE seen_0 PARTITION OF seen FOR VALUES WITH (MODULUS 2, REMAINDER 0);
CREATE TABLE seen_1 PARTITION OF seen FOR VALUES WITH (MODULUS 2, REMAINDER 1);
ALTER TABLE seen_0 REPLICA IDENTITY FULL;
ALTER TABLE seen_1 REPLICA IDENTITY FULL;
SQL
my $kept = <<'SQL';
\i test/live/state.sql
CREATE FUNCTION label(text) RETURNS text LANGUAGE sql IMMUTABLE RETURN upper($1);
SELECT tp_create_view('crowded', 'SELECT label(gate) FROM seen GROUP BY gate HAVING count(*) >= 2');
CREATE VIEW visits AS SELECT * FROM tp_episodes('SELECT gate, t, lineage FROM seen', 1) AS (gate text, t int4range, p float8);
SELECT tp_materialize('crowded', 'alerts'), tp_materialize('visits', 'later', true);
SQL

my $next = 0;

sub insertion
{
	my ($count) = @_;
	my $first = $next + 1;
	$next += $count;
	return "INSERT INTO seen SELECT i, 'g' || i % 3, int4range(i, i + 2 + i % 4), lineage('e' || i, 0.5)
	        FROM generate_series($first, $next) i;";
}

my $due = "alerts|equal|\nlater|differs|pending";
my $done = "alerts|equal|\nlater|equal|";

# Notes were left in the original. The copy must have them, follow changes, and clean up.
sub check_copy
{
	my ($copy, $database, $how) = @_;
	is($copy->safe_psql($database, 'TABLE state'), $due, "$how: the work is still noted");
	is($copy->safe_psql($database, "SELECT tp_refresh('later') \\gset\nTABLE state"), $done, "$how: and is done");
	is($copy->safe_psql($database, insertion(3) . 'DELETE FROM seen_1 WHERE id < 9; TABLE state'),
		$due, "$how: changes are followed");
	like(($copy->psql($database, 'DELETE FROM alerts'))[2], qr/cannot change table/, "$how: guarded");
	like(($copy->psql($database, 'DROP VIEW crowded'))[2], qr/other objects depend/, "$how: the view stays");
	is( $copy->safe_psql($database, <<'SQL'), '0|0', "$how: nothing is left after DROP TABLE");
DROP TABLE alerts, later;
SELECT (SELECT count(*) FROM pg_trigger), (SELECT count(*) FROM pg_class WHERE relname ~ 'tp_notes');
SQL
	return;
}

$node->safe_psql('postgres', $tables . insertion(50) . $kept . insertion(5));

$node->command_ok([ 'pg_dump', '--format=custom', "--file=$folder/dump", 'postgres' ], 'dump');
$node->safe_psql('postgres', 'CREATE DATABASE restored');
for my $options (['--jobs=2'], ['--clean'])
{
	$node->command_ok([ 'pg_restore', '--exit-on-error', @$options, '--dbname=restored', "$folder/dump" ],
		"restore with @$options");
}
check_copy($node, 'restored', 'restored');
$node->safe_psql('postgres', 'DROP DATABASE restored');

# One subscriber keeps tables of its own, from its first copy on. The other only receives one.
my $subscriber = start_node('subscriber', settings => 'client_min_messages = warning');
my $connection = $node->connstr . ' dbname=postgres';
$node->safe_psql('postgres', 'CREATE PUBLICATION below FOR TABLE seen; CREATE PUBLICATION above FOR TABLE alerts');
$subscriber->safe_psql('postgres', $tables . $kept . <<"SQL");
CREATE SUBSCRIPTION below CONNECTION '$connection' PUBLICATION below;
CREATE DATABASE receiver;
\\connect receiver
CREATE EXTENSION tpset;
CREATE TABLE alerts (label text, t int4range, lineage lineage, p float8);
CREATE SUBSCRIPTION above CONNECTION '$connection' PUBLICATION above;
SQL
$subscriber->wait_for_subscription_sync($node, 'below');
$subscriber->wait_for_subscription_sync($node, 'above', 'receiver');
my $alerts = "SELECT count(*), md5(string_agg(alerts::text, '' ORDER BY alerts::text)) FROM alerts";
for my $change ('SELECT', insertion(4),
	"UPDATE seen SET lineage = lineage('e' || id, 0.25) WHERE id % 7 = 0; DELETE FROM seen WHERE id < 5",
	'TRUNCATE seen_0')
{
	$subscriber->safe_psql('postgres', "SELECT tp_refresh('later')") if $change ne 'SELECT';
	$node->safe_psql('postgres', $change);
	$node->wait_for_catchup($_) for 'below', 'above';
	my $expected = $node->safe_psql('postgres', $alerts);
	is($subscriber->safe_psql('postgres', "$alerts; TABLE state"), "$expected\n$due", 'a subscriber follows');
	is($subscriber->safe_psql('receiver', $alerts), $expected, 'a subscriber receives');
}
$subscriber->safe_psql('postgres', 'DROP SUBSCRIPTION below');
$subscriber->safe_psql('receiver', 'DROP SUBSCRIPTION above');
$subscriber->stop;

# A trigger holds up the work when half of it is written.
$node->safe_psql('postgres', insertion(20) . <<'SQL');
CREATE FUNCTION stall() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_sleep(600); END';
CREATE TRIGGER stall BEFORE INSERT ON later EXECUTE FUNCTION stall();
CREATE TRIGGER stall BEFORE INSERT ON alerts EXECUTE FUNCTION stall();
CREATE UNLOGGED TABLE fleeting AS SELECT int4range(1, 2) AS t;
SELECT tp_materialize(tp_create_view('glimpse', 'TABLE fleeting'), 'remains');
SQL

sub interrupt
{
	my ($statement, $by) = @_;
	my $client = IPC::Run::start([ 'psql', '-X', $node->connstr('postgres'), '-c', $statement ], '2>', \my $ignored);
	$node->poll_query_until('postgres', "SELECT count(*) = 1 FROM pg_stat_activity WHERE wait_event = 'PgSleep'")
	  or die 'no write began';
	$by->();
	$client->finish;
	return;
}

my $cancel = "SELECT pg_cancel_backend(pid) FROM pg_stat_activity WHERE wait_event = 'PgSleep'";
for my $statement ("SELECT tp_refresh('later')", 'UPDATE seen SET t = int4range(lower(t), upper(t) + 9)')
{
	interrupt($statement, sub { $node->safe_psql('postgres', $cancel) });
	is($node->safe_psql('postgres', 'TABLE state'), "$due\nremains|equal|", 'after a cancel');
}
interrupt("SELECT tp_refresh('later')", sub { $node->stop('immediate') });
$node->start;
is($node->safe_psql('postgres', 'TABLE state'), "$due\nremains|differs|pending", 'after a crash');
is($node->safe_psql('postgres', "SELECT tp_refresh('remains')"), 1, 'which emptied an unlogged table');
$node->safe_psql('postgres', 'DROP FUNCTION stall CASCADE; DROP TABLE fleeting CASCADE');

$node->backup('base');
my $standby = PostgreSQL::Test::Cluster->new('standby');
$standby->init_from_backup($node, 'base', has_streaming => 1);
$standby->start;
is($standby->safe_psql('postgres', 'TABLE state'), $due, 'on a hot standby');
$standby->promote;
check_copy($standby, 'postgres', 'promoted');
$standby->stop;

my $upgraded = PostgreSQL::Test::Cluster->new('upgraded');
$upgraded->init(extra => [ '--encoding=UTF8', '--locale=C' ]);
$node->stop;
my $programs = $node->config_data('--bindir');
command_ok(
	[
		'pg_upgrade', '--no-sync', '-b', $programs,
		'-B', $programs, '-d', $node->data_dir,
		'-D', $upgraded->data_dir, '-s', $upgraded->host,
		'-p', $node->port, '-P', $upgraded->port
	],
	'pg_upgrade'
);
$upgraded->start;
check_copy($upgraded, 'postgres', 'upgraded');

done_testing();

# Stored lineages, and views over calls, survive every way of copying a database.
use strict;
use warnings;

use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;
use Tpset qw(start_node);

my $node = start_node('source', streaming => 'logical');
$node->safe_psql('postgres', <<'SQL');
CREATE TABLE r (k text, t int4range, lineage lineage, PRIMARY KEY (k, t));
CREATE TABLE s (LIKE r INCLUDING ALL);
SQL
my $fill = <<'SQL';
INSERT INTO r SELECT 'k' || i % 7, int4range(i, i + 20), lineage('é "' || i || E'"\t\\', 1 / (i + 2.0)::float8)
              FROM generate_series(1, 200) i;
INSERT INTO s SELECT 'k' || i % 5, int4range(i, i + 9), tp_event(0.1) | tp_choice('c' || i, '{0.2,1e-200}', 2)
              FROM generate_series(1, 200) i;
INSERT INTO s SELECT 'k1', '[0,1000)', lineage_or(lineage(md5(i::text), 1e-5)) FROM generate_series(1, 3000) i;
SQL
my $views = <<'SQL';
CREATE VIEW free AS SELECT * FROM tp_except(NULL::r, tp_timeslice('public.s'::regclass, int4range(5, 150)));
CREATE VIEW met AS SELECT * FROM tp_semi_join(NULL::r, 'TABLE public.s', 'r.k = s.k');
CREATE MATERIALIZED VIEW kept AS SELECT * FROM free;
SELECT tp_create_view('asked', 'WITH x AS (TABLE r) SELECT * FROM x WHERE k NOT IN (SELECT k FROM s WHERE upper(t) < 50)') \gset
CREATE MATERIALIZED VIEW answered AS SELECT k, t, lineage FROM asked;
CREATE INDEX ON r (lineage);
SQL
my $digest = <<'SQL';
SELECT count(*), md5(string_agg(concat(k, t, lineage, probability(lineage)), '' ORDER BY k, t, lineage))
FROM (TABLE r UNION ALL TABLE s UNION ALL TABLE free UNION ALL TABLE met UNION ALL TABLE kept
      UNION ALL SELECT k, t, lineage FROM asked UNION ALL TABLE answered) everything
SQL
my $folder = PostgreSQL::Test::Utils::tempdir;

# Subscribers first, so that the rows reach them as changes.
my $subscriber = start_node('subscriber', bare => 1);
$node->safe_psql('postgres', 'CREATE PUBLICATION both_tables FOR TABLE r, s');
for my $binary ('false', 'true')
{
	$subscriber->safe_psql('postgres', "CREATE DATABASE binary_$binary");
	$subscriber->safe_psql("binary_$binary", <<"SQL");
CREATE EXTENSION tpset;
CREATE TABLE r (k text, t int4range, lineage lineage);
CREATE TABLE s (LIKE r);
CREATE SUBSCRIPTION binary_$binary CONNECTION '${\ $node->connstr} dbname=postgres' PUBLICATION both_tables
    WITH (binary = $binary, copy_data = false);
SQL
}
$node->safe_psql('postgres', $fill . $views);
my $expected = $node->safe_psql('postgres', $digest);
like($expected, qr/^\d{4}\|/, 'there is something to compare');

for my $name ('binary_false', 'binary_true')
{
	$node->wait_for_catchup($name);
	is($subscriber->safe_psql($name, $views . $digest), $expected, "logical replication, $name");
	$subscriber->safe_psql($name, "DROP SUBSCRIPTION $name");
}
$subscriber->stop;

for my $format ('plain', 'custom')
{
	$node->safe_psql('postgres', "CREATE DATABASE $format");
	$node->command_ok([ 'pg_dump', "--format=$format", "--file=$folder/dump", 'postgres' ],
		"$format dump");
	$node->command_ok(
		$format eq 'plain'
		? [ 'psql', '-X', '--set=ON_ERROR_STOP=1', "--file=$folder/dump", $format ]
		: [ 'pg_restore', '--exit-on-error', "--dbname=$format", "$folder/dump" ],
		"$format restore"
	);
	is($node->safe_psql($format, $digest), $expected, "after a $format dump");
}

$node->safe_psql('postgres', "COPY $_ TO '$folder/$_' (FORMAT binary)") for 'r', 's';
$node->safe_psql('plain', "TRUNCATE $_; COPY $_ FROM '$folder/$_' (FORMAT binary)") for 'r', 's';
is($node->safe_psql('plain', $digest), $expected, 'after binary COPY');

$node->backup('base');
my $standby = PostgreSQL::Test::Cluster->new('standby');
$standby->init_from_backup($node, 'base', has_streaming => 1);
$standby->start;
is($standby->safe_psql('postgres', "SET work_mem = '64kB'; $digest"), $expected,
	'on a hot standby');
$standby->stop;

# The rewrite is committed but not checkpointed; the insert is under way when the server dies.
$node->safe_psql('postgres',
	"UPDATE r SET lineage = lineage & 'true'; UPDATE s SET lineage = lineage & 'true'");
my $writer = IPC::Run::start(
	[
		'psql',
		'-X',
		$node->connstr('postgres'),
		'-c',
		"INSERT INTO r SELECT 'lost', int4range(i, i + 1), tp_event(0.5) FROM (SELECT generate_series(1, 100000000) AS i) g"
	],
	'2>',
	\my $ignored
);
$node->poll_query_until('postgres', "SELECT pg_relation_size('r') > 1000000")
  or die 'no write began';
$node->stop('immediate');
$writer->finish;
$node->start;
is($node->safe_psql('postgres', $digest), $expected, 'after a crash during a write');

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
is($upgraded->safe_psql('postgres', $digest), $expected, 'after pg_upgrade');

done_testing();

# Shared parts and counts on every way out of a server and back.
use strict;
use warnings;

use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;
use Tpset qw(start_node);

my $node = start_node('main');
$node->safe_psql('postgres', <<'SQL');
CREATE TABLE formulas AS
    WITH RECURSIVE steps(id, l) AS (
        SELECT 0, lineage('st"art;', 0.5)
        UNION ALL
        SELECT id + 1, (l & lineage('stay' || id, 0.6)) | ((!l) & lineage('é' || id, 0.2)) FROM steps WHERE id < 200)
    SELECT * FROM steps WHERE id IN (2, 10, 40, 200);
INSERT INTO formulas SELECT -1, lineage_at_least(2, l) FROM formulas;
INSERT INTO formulas VALUES (-2, 'at_least(9000000000, 5000000000 * "at_least":0.5, 4000000001 * "$1":0.5, 4000000000 * "2":0.5)');
CREATE TABLE copied (LIKE formulas);
SQL
my $digest = 'SELECT id, lineage_hash(l), md5(l::text), probability(l) FROM %s ORDER BY l';
my $expected = $node->safe_psql('postgres', sprintf($digest, 'formulas'));
my $file = $node->basedir . '/formulas';

for my $output (qw(expanded shared))
{
	for my $format (qw(text binary))
	{
		$node->safe_psql('postgres',
			"SET tpset.lineage_output = $output; TRUNCATE copied; COPY formulas TO '$file' (FORMAT $format);"
			  . "COPY copied FROM '$file' (FORMAT $format)");
		is($node->safe_psql('postgres', sprintf($digest, 'copied')), $expected, "$format COPY, $output");
		is(-s $file < 50_000, $output eq 'shared', 'only trees make the file large');
	}
}

$node->command_ok([ 'pg_dump', '--file', $file, $node->connstr('postgres') ], 'dump');
$node->safe_psql('postgres', 'CREATE DATABASE restored');
$node->safe_psql('restored', slurp_file($file));
is($node->safe_psql('restored', sprintf($digest, 'formulas')), $expected, 'restored from a dump');

my ($host, $port) = ($node->host, $node->port);
$node->safe_psql('postgres', <<"SQL");
CREATE EXTENSION postgres_fdw;
CREATE SERVER other FOREIGN DATA WRAPPER postgres_fdw
    OPTIONS (host '$host', port '$port', dbname 'restored', extensions 'tpset');
CREATE USER MAPPING FOR CURRENT_USER SERVER other;
CREATE FOREIGN TABLE remote (id int, l lineage) SERVER other OPTIONS (table_name 'formulas');
DELETE FROM remote;
INSERT INTO remote TABLE formulas;
SQL
is($node->safe_psql('postgres', sprintf($digest, 'remote')), $expected, 'written and read through postgres_fdw');
is($node->safe_psql('postgres', 'SELECT id FROM remote WHERE l = (SELECT l FROM formulas WHERE id = 200)'),
	200, 'found by a condition that is sent along');

done_testing();

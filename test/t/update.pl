# What release 1.0 stored works under this library, before and after ALTER EXTENSION UPDATE.
# scripts/tap builds that release from git, and names its installation in TPSET_RELEASE_1_0.
use strict;
use warnings;

use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;
use Tpset qw(start_node);

plan skip_all => "this checkout's history does not have release 1.0" unless $ENV{TPSET_RELEASE_1_0};

my $old = start_node('old', install_path => $ENV{TPSET_RELEASE_1_0});
my $version = q{SELECT extversion FROM pg_extension WHERE extname = 'tpset'};
is($old->safe_psql('postgres', $version), '1.0', 'the old server has release 1.0');
$old->safe_psql('postgres', 'CREATE DATABASE bare');
$old->safe_psql('bare', 'CREATE EXTENSION tpset');

$old->safe_psql('postgres', <<'SQL');
CREATE EXTENSION amcheck;

-- Each round uses the last one's formula twice. Release 1.0 stores both copies, and later ones
-- share them, so the two make different bytes of the same formula.
CREATE FUNCTION fed_back(start lineage, rounds int) RETURNS lineage LANGUAGE plpgsql AS $$
BEGIN
    FOR i IN 1 .. rounds LOOP
        start := (start & lineage('kept' || i, 0.9)) | ((!start) & lineage('new' || i, 0.2));
    END LOOP;
    RETURN start;
END $$;

CREATE VIEW made (id, l) AS
    SELECT i, lineage('é "' || i, 1 / i::float8) FROM generate_series(1, 500) i
    UNION ALL SELECT 1000 + i, lineage('a' || i % 7, 0.5) & (!(lineage('b' || i, 0.25) | 'c:0.1'))
              FROM generate_series(1, 500) i
    UNION ALL SELECT 2000 + i, tp_choice('w', '{0.1,0.2,0.3,0.15,0.25}', i) FROM generate_series(1, 5) i
    UNION ALL SELECT 3000 + 20 * i + rounds, fed_back(lineage('start' || i, 0.5), rounds)
              FROM generate_series(1, 10) i, generate_series(1, 8) rounds
    UNION ALL SELECT 4000 + rounds, fed_back('start:0.5', rounds) FROM generate_series(9, 13) rounds
    UNION ALL SELECT 5000, lineage_or(lineage(md5(i::text), 1e-5)) FROM generate_series(1, 3000) i
    UNION ALL SELECT 5001, lineage_and(fed_back('start:0.5', 4) | lineage('or' || i, 0.5))
              FROM generate_series(1, 50) i
    UNION ALL VALUES (6000, 'true'::lineage), (6001, 'false');

CREATE TABLE stored AS TABLE made;
-- A btree takes a value only if it compresses to a third of a page.
CREATE TABLE in_btree AS SELECT * FROM made WHERE length(lineage_send(l)) < 8000;
CREATE UNIQUE INDEX btree ON in_btree (l);
CREATE INDEX by_text ON stored (md5(l::text));
CREATE TABLE in_hash AS TABLE made;
CREATE INDEX ON in_hash USING hash (l);
CREATE TABLE in_parts (LIKE made) PARTITION BY HASH (l);
SELECT format('CREATE TABLE part%s PARTITION OF in_parts FOR VALUES WITH (MODULUS 7, REMAINDER %1$s)', i)
FROM generate_series(0, 6) i \gexec
INSERT INTO in_parts TABLE made;

CREATE TABLE r (k int, t int4range, lineage lineage DEFAULT tp_event(0.5));
INSERT INTO r SELECT id % 50, int4range(id, id + 70), l FROM made WHERE id < 3100;
CREATE TABLE s AS SELECT i % 40 AS k, int4range(i * 9, i * 9 + 300) AS t, tp_event() AS lineage, 0.25 AS p
                  FROM generate_series(1, 400) i;

CREATE VIEW nested AS SELECT * FROM tp_except(tp_union(NULL::r, 'TABLE public.s'), tp_timeslice(NULL::s, 900));
CREATE VIEW by_oid AS SELECT * FROM tp_intersect('r'::regclass, 's'::regclass) AS (k int, t int4range, lineage lineage);
CREATE VIEW deferred AS SELECT k, t, lineage FROM tp_distinct(NULL::r) WITH ORDINALITY;
CREATE VIEW windows AS SELECT k, t, coalesce(r, s) AS lineage
    FROM tp_windows(NULL::r, NULL::s) AS (k int, t int4range, r lineage, s lineage);
CREATE VIEW unmatched AS SELECT * FROM tp_anti_join(tp_semi_join(NULL::r, NULL::s, 'r.k = s.k'), NULL::s, 'r.k = s.k + 9');
CREATE VIEW joined AS SELECT coalesce(a, -b) AS k, t, lineage
    FROM tp_full_join(NULL::r, NULL::s, 'r.k = s.k') AS (a int, b int, t int4range, lineage lineage);
CREATE VIEW ever AS SELECT k, range_merge(range_agg(t)) AS t, lineage_or(lineage) AS lineage FROM r GROUP BY k;
CREATE VIEW always AS SELECT k, range_merge(range_agg(t)) AS t, lineage_and(lineage) AS lineage FROM nested GROUP BY k;
CREATE MATERIALIZED VIEW kept AS TABLE nested;
SQL

# All that can be seen of each formula, in btree order.
sub description_of
{
	my ($table) = @_;
	return <<"SQL";
SELECT id, md5(l::text), md5(lineage_send(l)), md5(l::jsonb::text), md5(lineage_dot(l)), md5(lineage_formula(l)),
       lineage_hash(l), lineage_hash_extended(l, 7), probability(l)::float4
FROM $table ORDER BY l, id
SQL
}

my %queries = (
	(map { $_ => description_of($_) } qw(stored made in_parts)),
	(   map {
			$_ =>
			  "SELECT k, t, md5(lineage::text), probability(lineage)::float4 FROM $_ ORDER BY 1, 2, 3"
		} qw(nested by_oid deferred windows unmatched joined ever kept)),
	always => 'SELECT k, t, md5(lineage::text) FROM always ORDER BY 1');
my %expected =
  map { $_ => [ split /\n/, $old->safe_psql('postgres', $queries{$_}) ] } keys %queries;
is_deeply([ grep { @{ $expected{$_} } < 40 } keys %expected ], [], 'there is something to compare');
$old->stop;

$old->backup_fs_cold('files');
my $node = PostgreSQL::Test::Cluster->new('new');
$node->init_from_backup($old, 'files');
$node->start;

sub gives
{
	my ($query, $answer, $name) = @_;
	return is($node->safe_psql('postgres', $query), $answer, $name);
}

sub check_all
{
	my ($when) = @_;
	$node->safe_psql('postgres', 'REFRESH MATERIALIZED VIEW kept') if $when =~ /after/;
	is_deeply([ split /\n/, $node->safe_psql('postgres', $queries{$_}) ],
		$expected{$_}, "$when: $_")
	  for sort keys %queries;

	my $by_index = 'SET enable_seqscan = off; SET enable_bitmapscan = off; SET jit = off;';
	for my $table (qw(in_btree in_hash in_parts))
	{
		my $lookup =
		  "SELECT count(*) FROM made m WHERE m.id = (SELECT id FROM $table x WHERE x.l = m.l)";
		like($node->safe_psql('postgres', "$by_index EXPLAIN $lookup"),
			qr/Index Scan/, "$when: $table uses its index")
		  if $table ne 'in_parts';
		gives(
			"$by_index $lookup",
			$node->safe_psql('postgres', "SELECT count(*) FROM $table"),
			"$when: formulas made now are found in $table");
	}

	like(
		($node->psql('postgres', q{INSERT INTO in_btree VALUES (0, fed_back('start1:0.5', 6))}))[2],
		qr/duplicate key/,
		"$when: a unique index knows a formula that is made anew");

	gives(<<'SQL', "\n\n0\n1", "$when: new rows go in beside the old");
BEGIN;
INSERT INTO in_btree SELECT -i, fed_back(lineage('start' || i || 'b', 0.5), 1 + i % 7) FROM generate_series(1, 200) i;
SELECT bt_index_parent_check('btree', heapallindexed => true, rootdescend => true);
SELECT bt_index_parent_check('by_text', heapallindexed => true);
INSERT INTO in_parts TABLE made;
SELECT count(*) FROM (SELECT FROM in_parts GROUP BY l HAVING count(*) <> 2 OR count(DISTINCT tableoid) <> 1) astray;
INSERT INTO r (k, t) VALUES (-1, '[1,2)');
SELECT count(*) FROM nested WHERE k = -1 AND probability(lineage) = 0.5;
ROLLBACK;
SQL
	return;
}

gives($version, '1.0', 'the new library starts on the old objects');
check_all('before the update');
$node->safe_psql($_, 'ALTER EXTENSION tpset UPDATE') for 'postgres', 'bare';
gives(
	"SELECT installed_version = default_version AND installed_version <> '1.0' "
	  . "FROM pg_available_extensions WHERE name = 'tpset'",
	't',
	'the update reaches the newest version');
check_all('after the update');

gives(<<'SQL', '[1,21)', 'new calls work on old tables');
SELECT range_merge(range_agg(t)) * '[1,21)' FROM tp_episodes(NULL::r, 5)
SQL

# For pg_upgrade, pg_dump writes out each of an extension's objects.
sub objects_in
{
	my ($database) = @_;
	my ($dump, $errors) =
	  run_command([ 'pg_dump', '--binary-upgrade', '--schema-only', $node->connstr($database) ]);
	die $errors if $errors;
	return [ grep { !/binary_upgrade_set_next|^\\(un)?restrict/ } split /\n/, $dump ];
}
$node->safe_psql('postgres', 'CREATE DATABASE fresh');
$node->safe_psql('fresh', 'CREATE EXTENSION tpset');
my $fresh = objects_in('fresh');
cmp_ok(scalar(grep { /^CREATE FUNCTION/ } @$fresh), '>', 100, 'a dump lists the objects');
is_deeply(objects_in('bare'), $fresh, 'an updated database has the same objects as a fresh one');

done_testing();

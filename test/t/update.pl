# What an earlier release stored works under this library: before and after ALTER EXTENSION UPDATE,
# and from a dump. scripts/tap builds those releases from git, and names their installations in
# TPSET_RELEASE_1_0 and TPSET_RELEASE_1_1.
use strict;
use warnings;

use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;
use Tpset qw(start_node);

my %installations = ('1.0' => $ENV{TPSET_RELEASE_1_0}, '1.1' => $ENV{TPSET_RELEASE_1_1});
plan skip_all => "this checkout's history does not have the earlier releases" if grep { !$_ } values %installations;

my $version = q{SELECT extversion FROM pg_extension WHERE extname = 'tpset'};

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

sub rows_of
{
	my ($view) = @_;
	return "SELECT k, t, md5(lineage::text), probability(lineage)::float4 FROM $view ORDER BY 1, 2, 3";
}

my %queries_of = (
	'1.0' => {
		(map { $_ => description_of($_) } qw(stored made in_parts)),
		(map { $_ => rows_of($_) } qw(nested by_oid deferred windows unmatched joined ever kept)),
		always => 'SELECT k, t, md5(lineage::text) FROM always ORDER BY 1'
	},
	'1.1' => {
		counts => description_of('counts'),
		map { $_ => rows_of($_) } qw(episodes never q_joined q_padded q_unmatched q_summed q_counted q_nested q_sliced)
	});

# Of the release that is being tested.
my ($node, %queries, %expected);

# Returns its stopped server, and the name of its dump.
sub store_with
{
	my ($release) = @_;
	my $old = start_node("old$release", install_path => $installations{$release});
	is($old->safe_psql('postgres', $version), $release, "the old server has release $release");
	$old->safe_psql('postgres', 'CREATE DATABASE bare');
	$old->safe_psql('bare', 'CREATE EXTENSION tpset');

	my @releases = grep { $_ le $release } sort keys %installations;
	$old->safe_psql('postgres', slurp_file("test/update/stored-$_.sql")) for @releases;
	%queries = map { %{ $queries_of{$_} } } @releases;
	%expected = map { $_ => [ split /\n/, $old->safe_psql('postgres', $queries{$_}) ] } keys %queries;
	is_deeply([ grep { @{ $expected{$_} } < 40 } keys %expected ], [], 'there is something to compare');

	my $dump = $old->basedir . '/dump.sql';
	system_or_bail('pg_dump', '--file', $dump, $old->connstr('postgres'));
	$old->stop;
	return ($old, $dump);
}

sub check_rows
{
	my ($when, $database) = @_;
	is_deeply([ split /\n/, $node->safe_psql($database, $queries{$_}) ], $expected{$_}, "$when: $_")
	  for sort keys %queries;
	return;
}

sub gives
{
	my ($query, $answer, $name) = @_;
	return is($node->safe_psql('postgres', $query), $answer, $name);
}

sub check_all
{
	my ($when) = @_;
	$node->safe_psql('postgres', 'REFRESH MATERIALIZED VIEW kept') if $when =~ /after/;
	check_rows($when, 'postgres');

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

# For pg_upgrade, pg_dump writes out each of an extension's objects.
sub objects_in
{
	my ($database) = @_;
	my ($dump, $errors) =
	  run_command([ 'pg_dump', '--binary-upgrade', '--schema-only', $node->connstr($database) ]);
	die $errors if $errors;
	return [ grep { !/binary_upgrade_set_next|^\\(un)?restrict/ } split /\n/, $dump ];
}

for my $release (sort keys %installations)
{
	my ($old, $dump) = store_with($release);
	$old->backup_fs_cold('files');
	$node = PostgreSQL::Test::Cluster->new("new$release");
	$node->init_from_backup($old, 'files');
	$node->start;

	gives($version, $release, "the new library starts on the objects of $release");
	check_all("$release, before the update");
	$node->safe_psql($_, 'ALTER EXTENSION tpset UPDATE') for 'postgres', 'bare';
	gives("SELECT installed_version = default_version AND installed_version <> '$release' FROM pg_available_extensions WHERE name = 'tpset'",
		't', 'the update reaches the newest version');
	check_all("$release, after the update");
	gives(q{SELECT range_merge(range_agg(t)) * '[1,21)' FROM tp_episodes(NULL::r, 5)}, '[1,21)', 'later calls work on old tables');

	$node->safe_psql('postgres', "CREATE DATABASE $_") for 'restored', 'fresh';
	$node->safe_psql('restored', "\\i $dump");
	check_rows("$release, from its dump", 'restored');

	$node->safe_psql('fresh', 'CREATE EXTENSION tpset');
	my $fresh = objects_in('fresh');
	cmp_ok(scalar(grep { /^CREATE FUNCTION/ } @$fresh), '>', 100, 'a dump lists the objects');
	is_deeply(objects_in('bare'), $fresh, "a database of $release, updated, has the same objects as a fresh one");
	$node->stop;
}

done_testing();

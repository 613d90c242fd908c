# Runs the SQL in the README and the docs, and compares the output that they show.
use strict;
use warnings;

use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;
use Tpset qw(start_node blocks_of);

my $node = start_node('docs', bare => 1, settings => "timezone = UTC\ndatestyle = iso");
my $version = $node->safe_psql('postgres', 'SHOW server_version_num');

# shards.pl and citus.pl run the blocks that are for other servers.
for my $page ('README.md', glob "docs/*.md docs/*/*.md")
{
	my @blocks = grep { $_->{sql} !~ /^-- (On each shard|On the coordinator|With Citus)/ } blocks_of($page);
	@blocks = grep { $_->{sql} !~ /^-- PostgreSQL (\d+)/ || $version >= $1 * 10000 } @blocks;
	next unless @blocks;

	$node->safe_psql('postgres', 'DROP DATABASE IF EXISTS page');
	$node->safe_psql('postgres', 'CREATE DATABASE page');
	my $script = join "\\echo ---8<---\n", map { $_->{sql} } @blocks;
	$node->safe_psql('page', 'CREATE EXTENSION tpset') if $script !~ /CREATE EXTENSION .*tpset|supermarket\.sql/;
	IPC::Run::run(
		[ 'psql', '-Xq', '--set=ON_ERROR_STOP=1', '--pset=footer=off', $node->connstr('page') ],
		\$script, \my $out, \my $err);
	is($err, '', "$page runs");

	my @outputs = split /^---8<---\n/m, $out, -1;
	for my $i (grep { defined $blocks[$_]{output} } 0 .. $#blocks)
	{
		my ($actual, $shown) = map { ($_ // '') =~ s/ +$//mgr =~ s/\n+\z//r } $outputs[$i],
		  $blocks[$i]{output};
		is($actual, $shown, "$page, block " . ($i + 1));
	}
}

$node->safe_psql('postgres', '\i examples/supermarket.sql');
is(
	$node->safe_psql('postgres',
		'SELECT tp_timeline_svg(product, t, p) FROM tp_except(NULL::c, tp_union(NULL::a, NULL::b))')
	  . "\n",
	slurp_file('docs/img/supermarket.svg'),
	"the README's picture is current"
);

done_testing();

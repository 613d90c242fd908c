# What the tests on a Citus cluster share.
package Citus;

use strict;
use warnings;

use Exporter 'import';
use File::Temp 'tempdir';
use IPC::Run;
use PostgreSQL::Test::Utils;
use Test::More;

our @EXPORT_OK = qw(start_cluster run_sql cases_of outcomes sorted misplaced);

my $cluster;

# Returns the cluster's folder and the coordinator's connection string, or skips the test.
sub start_cluster
{
	my ($share) = run_command([ 'pg_config', '--sharedir' ]);
	plan skip_all => 'Citus is not installed' unless -e "$share/extension/citus.control";

	$cluster = tempdir(CLEANUP => 1) . '/cluster';
	my ($coordinator, $problem) = run_command([ 'scripts/citus-cluster', 'start', $cluster ]);
	BAIL_OUT($problem) unless $coordinator;
	return ($cluster, $coordinator);
}

END
{
	local $? = 0;
	system 'scripts/citus-cluster', 'stop', $cluster if $cluster;
}

sub sorted { return join "\n", sort split /\n/, shift }

# The output and the errors of a psql script.
sub run_sql
{
	my ($connection, $script) = @_;
	IPC::Run::run([ 'psql', '-XqAt', '--set=VERBOSITY=terse', $connection ], \$script, \my $out, \my $err);
	chomp $out;
	return ($out, $err);
}

# The paragraphs of a file, each with the heading that it stands under.
sub cases_of
{
	my ($text) = @_;
	my ($place, @cases);
	for my $paragraph (split /\n\n/, $text)
	{
		if ($paragraph =~ /^-- == (.*)/) { $place = $1 }
		elsif ($paragraph !~ /^--/) { push @cases, { sql => $paragraph, place => $place } }
	}
	return @cases;
}

# What each statement prints, or its error, over the tables of a schema. Each is rolled back.
sub outcomes
{
	my ($connection, $schema, $settings, @statements) = @_;
	my ($out) = run_sql(
		$connection,
		"SET search_path = $schema, public; $settings\n" . join '',
		map {
			"BEGIN;\n$_\n\\if :ERROR\n\\echo ERROR :LAST_ERROR_SQLSTATE :LAST_ERROR_MESSAGE\n\\endif\nROLLBACK;\n\\echo ---8<---\n"
		} @statements);
	return map { s/\n+\z//r } split /^---8<---$(?:\n)?/m, $out, -1;
}

# What is wrong with a plan whose sweeps should run in that place, if anything.
sub misplaced
{
	my ($plan, $place) = @_;
	my ($here, $there) = $plan =~ /\A(.*?)Custom Scan \(Citus(.*)\z/s or return 'Citus has no part';
	my $sweep = qr/Custom Scan \((?:LAWA|TPAggregate|TPWindow|TPMove)\)/;
	return $here =~ $sweep ? '' : 'nothing is swept here' if $place eq 'on the coordinator';
	return 'something is swept here' if $here =~ $sweep;
	return 'the shards are fetched' if $there =~ /Subplan/ && $there !~ /Subplan.*?Node:.*?$sweep/s;
	return 'nothing is swept there' unless $there =~ $sweep;
	return 'the statement stays here' if $place =~ /statement/ && $here =~ /TPFetch/;
	my $tasks = $place eq 'on one shard' ? 1 : 4;
	return $there =~ /Task Count: $tasks\b/ ? '' : "there are not $tasks tasks";
}

1;

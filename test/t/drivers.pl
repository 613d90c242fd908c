# Runs the programs in docs/recipes.md with those drivers that are installed. .ci/run installs all.
use strict;
use warnings;

use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;
use Tpset qw(start_node blocks_of);

my $page = slurp_file('docs/recipes.md');
my ($expected) = $page =~ /Each program below prints `(.*?)`/ or die 'the page shows no output';

# JDBC cannot use a Unix socket. Other users of this machine can reach the port, so it takes a password.
my $node = start_node('drivers', settings => "listen_addresses = '127.0.0.1'");
my $password = $node->safe_psql('postgres', 'SELECT gen_random_uuid()');
my $user =
  $node->safe_psql('postgres', "ALTER ROLE CURRENT_USER PASSWORD '$password'; SELECT user");
unlink $node->data_dir . '/pg_hba.conf';
$node->append_conf('pg_hba.conf', "local all all trust\nhost all all 127.0.0.1/32 md5");
$node->restart;
$node->safe_psql('postgres', $_->{sql})
  for grep { $_->{sql} =~ /TABLE visits/ } blocks_of('docs/recipes.md');

local @ENV{qw(PGHOST PGPORT PGUSER NODE_PATH)} =
  ($node->host, $node->port, $user, "$ENV{TESTDIR}/node_modules");
my $url = "jdbc:postgresql://127.0.0.1:$ENV{PGPORT}/postgres?user=$user&password=$password";
my $jar = '/usr/share/java/postgresql.jar';
my $folder = PostgreSQL::Test::Utils::tempdir;

# By what a program imports: where the driver is, the program's file, and how to run that.
my %drivers = (
	psycopg => [ '/usr/lib/python3/dist-packages/psycopg', 'a.py', sub { '/usr/bin/python3', @_ } ],
	asyncpg => [ '/usr/lib/python3/dist-packages/asyncpg', 'b.py', sub { '/usr/bin/python3', @_ } ],
	'java.sql' => [ $jar, 'Visits.java', sub { 'java', '-cp', $jar, @_, $url } ],
	q{require('pg')} => [ "$ENV{NODE_PATH}/pg", 'c.js', sub { 'node', @_ } ]);

my @programs = $page =~ /^```(?:python|java|js)\n(.*?)^```/msg;
is(scalar @programs, scalar keys %drivers, 'the page has a program for each driver');
for my $program (@programs)
{
	my ($name) = grep { index($program, $_) >= 0 } keys %drivers;
	my ($installed, $file, $command) = @{ $drivers{$name} };
  SKIP:
	{
		skip "$installed is missing", 1 unless -e $installed;
		append_to_file("$folder/$file", $program);
		IPC::Run::run([ $command->("$folder/$file") ], \undef, \my $out, \my $err);
		is($out, "$expected\n", $name) or diag($err);
	}
}

done_testing();

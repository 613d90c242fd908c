# Runs random queries with every rewrite and fast path, and again on the plain path, and compares
# rows and errors. It needs a server that libpq's variables name, and makes a database there.
#
# On the plain path every tpset.enable_* setting is off, and there are no workers or index scans.
# Nothing is nested, since each inner call is stored in a table first. A join's condition is hidden
# in a CASE, filters and orders stay outside a materialized WITH query, and a fresh statement stands
# in for a prepared one.
#
# A round makes a few tables and runs some dozens of queries on them, all in one transaction. A
# failure leaves a script in build/paths that repeats it in a database with setup.sql.
#
#   TPSET_SEED      other queries
#   TPSET_QUERIES   how many
#   TPSET_ROUND     only the round that a failure names
use strict;
use warnings;

use FindBin;
use lib $FindBin::Bin;

use DBI;
use File::Path qw(make_path);
use List::Util qw(any uniq);
use Paths::Calls qw(@operations random_call in_from);
use Paths::Changes qw(random_change);
use Paths::Outcome qw(attempt outcome_of is_internal difference);
use Paths::Random qw(chance pick);
use Paths::Statements qw(random_statement random_settings);
use Paths::Tables qw(random_tables);
use Test::More;

my $queries = $ENV{TPSET_QUERIES} // 2500;
my $queries_per_round = 50;
my $database = "tpset_paths_$$";
my $session = <<'SQL';
SET jit = off; SET statement_timeout = '60s'; SET TimeZone = 'Europe/Berlin'; SET paths.flag = off;
SET client_encoding = UTF8; SET tpset.probability_mem = '1MB';
SELECT set_config('paths.leader', pg_backend_pid()::text, false)
SQL

# What the plans of a run must show, or it has not tested what it is meant to.
my @evidence = (
	'Custom Scan \(TPSort\)',
	'Parallel Custom Scan',
	'->  Sort',
	'Index (Only )?Scan',
	'Function Scan',
	'Append.*\n.*\n? *->  Custom Scan',
	'TPAggregate', 'Pairs: found', 'Running State');

my ($server, @switches, @plain_settings);
my (%count, %with_rows, %shown, %failures);

# Waits for a server that is recovering from a crash.
sub connect_to
{
	my ($name) = @_;
	for (1 .. 300)
	{
		my $connection = DBI->connect("dbi:Pg:dbname=$name", undef, undef,
			{ PrintError => 0, PrintWarn => 0, pg_enable_utf8 => 0, pg_expand_array => 0 });
		return $connection if $connection && $connection->do($session);
		last unless $server;
		sleep 1;
	}
	return BAIL_OUT(DBI->errstr);
}

sub must_do
{
	my ($sql) = @_;
	return $server->do($sql) || BAIL_OUT($server->errstr . $sql);
}

# Shows the first few failures of each kind.
sub report
{
	my ($round, $problem, @script) = @_;
	my ($kind) = $problem =~ /(.*)/;
	$kind =~ s/"[^"]*"|\d+/_/g;
	return if ++$failures{$kind} > 3;

	make_path('build/paths');
	my $path = "build/paths/$round->{seed}-$round->{queries}.sql";
	open my $file, '>', $path or BAIL_OUT("$path: $!");
	print {$file} map { "$_;\n" } grep { $_ } $session, @script;
	close $file;
	diag("TPSET_ROUND=$round->{seed}, $path: $problem");
	return;
}

sub check_statement
{
	my ($round, $call, $statement) = @_;
	my @settings = random_settings($statement->{fast}, @switches);
	my $plain = outcome_of($server, $statement->{plain}, @plain_settings);
	my $fast = outcome_of($server, $statement->{fast}, @settings);
	my $problem = difference($statement, $fast, $plain);
	$count{ $fast->{state} ? 'errors' : @{ $fast->{rows} } ? 'with rows' : 'empty' }++;
	$with_rows{ $call->{operation} }++ if @{ $fast->{rows} // [] };

	# The rarer plans come with workers, partitions or many rows at one time.
	my $is_rare = $round->{partitions} || any { /parallel_setup/ } @settings;
	if (!$problem && $fast->{rows} && chance($round->{dense} ? 1 : $is_rare ? 0.5 : 0.1))
	{
		my $plan = outcome_of($server, "EXPLAIN (ANALYZE, VERBOSE, TIMING OFF) $statement->{fast}",
			@settings);
		$problem = "EXPLAIN fails: $plan->{message}" if $plan->{state};
		my $text = join "\n", map { $_->[0] } @{ $plan->{rows} // [] };
		$shown{$_}++ for grep { $text =~ $_ } @evidence;
	}
	report(
		$round, $problem,
		@{ $call->{script} },
		(map { "SET $_" } @settings),
		$statement->{fast}, (map { "SET $_" } @plain_settings),
		$statement->{plain}) if $problem;
	return !$problem;
}

sub check_prepared
{
	my ($round, $call, $statement, $table) = @_;
	my ($before, $change, $may_refuse) = random_change($table);
	my @script = (
		(map { "SET LOCAL $_" } random_settings($statement->{fast}, @switches)),
		$before,
		"PREPARE prepared AS $statement->{fast}",
		chance(0.5) ? 'EXECUTE prepared' : (), $change);

	must_do('SAVEPOINT history');
	my $history = attempt($server, join '; ', @script);
	my $problem;
	if ($history->{rows})
	{
		my $fast = outcome_of($server, 'EXECUTE prepared');
		my $plain = outcome_of($server, $statement->{fast}, @plain_settings);
		# A call with a subquery as an argument is analysed only if the plan comes to run it. And
		# a column that has only been renamed is still the right one.
		my $may_not_notice = $may_refuse
		  && ($statement->{fast} =~ /(\(|, )\(SELECT / || $change =~ /RENAME \w+ TO/);
		$problem = difference({ %$statement, may_refuse => $may_refuse }, $fast, $plain)
		  unless $may_not_notice && $fast->{rows} && $plain->{state} && !is_internal($plain);
		$count{'prepared'}++;
	}
	$problem = "internal error: $history->{message}" if is_internal($history);
	$server->do('ROLLBACK TO history; RELEASE history; DEALLOCATE ALL');
	report(
		$round,
		"prepared: $problem",
		@{ $call->{script} },
		'BEGIN', @script, 'EXECUTE prepared',
		$statement->{fast}, 'ROLLBACK') if $problem;
	return;
}

# Stores a call's result, for later calls to take as an operand. Both paths could be wrong alike,
# so this also checks that the rows of one fact do not overlap.
sub stored
{
	my ($round, $call, $name) = @_;
	my $store = "CREATE TABLE $name AS SELECT * FROM " . in_from($call, 'plain');
	my $same_fact = join '',
	  map { " AND x.$_->{name} IS NOT DISTINCT FROM y.$_->{name}" } @{ $call->{facts} };
	my $check =
	  "SELECT count(*), sum(pg_column_size(x.*)), count(*) FILTER (WHERE EXISTS (SELECT FROM $name y "
	  . "WHERE x.ctid < y.ctid AND x.t && y.t$same_fact)) FROM (SELECT ctid, * FROM $name LIMIT 201) x";
	my $outcome = attempt($server, join '; ', (map { "SET LOCAL $_" } @plain_settings),
		$store, (map { 'RESET ' . s/ .*//r } @plain_settings), $check);
	return unless $outcome->{rows};

	my ($rows, $bytes, $overlaps) = @{ $outcome->{rows}[0] };
	report($round, 'rows of one fact overlap', @{ $call->{script} }, $store, $check)
	  if $overlaps && !$call->{overlaps};
	return if $rows > 200 || ($bytes // 0) > 20_000 || ($rows == 0 && chance(0.7));
	return { %$call, name => $name, script => [ @{ $call->{script} }, $store ] };
}

sub run_round
{
	my ($seed, @available) = @_;
	srand $seed;
	my $round = { seed => $seed };
	my @tables = random_tables($round);
	my @relations = @tables;
	must_do(join '; ', 'BEGIN', map { @{ $_->{script} } } @tables);

	for my $i (1 .. $queries_per_round)
	{
		my $call = random_call($round, pick(@available), @relations);
		my $statement = random_statement($round, $call);
		my $agreed = check_statement($round, $call, $statement);
		last if $server->pg_ping < 0;

		my $name = pick(@{ $call->{tables} });
		check_prepared($round, $call, $statement, grep { $_->{name} eq $name } @tables)
		  if $agreed && !$statement->{subset} && chance(0.12);
		last if $server->pg_ping < 0;

		push @relations, stored($round, $call, "step$i")
		  if $agreed
		  && $call->{operation} ne 'tp_windows'
		  && $call->{depth} < 4
		  && @{ $call->{facts} } < 5
		  && chance($i < 15 ? 0.5 : 0.1);
	}
	$server->do('ROLLBACK') or $server = connect_to($database);
	return;
}

$server = connect_to('postgres');
must_do("CREATE DATABASE $database TEMPLATE template0 ENCODING UTF8 LOCALE 'C'");
$server = connect_to($database);
open my $setup, '<', "$FindBin::Bin/setup.sql" or BAIL_OUT("setup.sql: $!");
must_do(join '', <$setup>);
close $setup;

@switches = @{
	$server->selectcol_arrayref(
		q{SELECT name FROM pg_settings WHERE name LIKE 'tpset.enable%' ORDER BY 1})
};
@plain_settings = (
	(map { "$_ = off" } @switches, qw(enable_indexscan enable_bitmapscan)),
	'max_parallel_workers_per_gather = 0');

# An older release can be tested too. tp_query has as many shapes as several of the others.
my @available =
  grep { $server->selectrow_array('SELECT 1 FROM pg_proc WHERE proname = ?', undef, $_) }
  @operations;
push @available, (grep { $_ eq 'tp_query' } @available) x 4;

my $first = ($ENV{TPSET_SEED} // 1) * 1_000_000;
my @seeds = $ENV{TPSET_ROUND} // ($first .. $first + ($queries - 1) / $queries_per_round);
for my $seed (@seeds)
{
	run_round($seed, @available);
	# The server's type cache keeps every table that a session has made, which slows it down.
	$server = connect_to($database) if ($seed + 1) % 10 == 0;
	note(($seed - $first + 1) * $queries_per_round . ' queries') if ($seed + 1) % 100 == 0;
}

$server = connect_to('postgres');
must_do("DROP DATABASE $database WITH (FORCE)");

note("$count{$_} $_") for sort keys %count;
is_deeply(\%failures, {}, 'the paths agree') or diag(explain(\%failures));
if (!$ENV{TPSET_ROUND})
{
	cmp_ok($count{'with rows'}, '>', $queries / 3, 'many queries give rows');
	cmp_ok($with_rows{$_} // 0, '>', $queries / @available / 5, "$_ gives rows")
	  for uniq @available;
	ok($shown{$_}, ($shown{$_} // 0) . " plans match $_") for @evidence;
}
done_testing();

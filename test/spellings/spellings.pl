# Spells random questions in several ways. All spellings of one must give the same rows, and none
# may do much more work than the best. Work is counted from EXPLAIN ANALYZE, so a run is repeatable
# and a busy machine does not matter. It needs a server that libpq's variables name, and makes a
# database there.
#
#   TPSET_SEED     other questions
#   TPSET_ROUNDS   how often each question is drawn
#   TPSET_ONLY     only the questions whose names match; shows the work of each spelling
use strict;
use warnings;

use FindBin;
use lib $FindBin::Bin, "$FindBin::Bin/../paths";

use DBI;
use List::Util qw(min pairs sum0);
use Paths::Random qw(pick);
use Spellings::Periods qw(%views slice_spellings filter_spellings);
use Spellings::Questions qw(%questions);
use Spellings::Work qw(work_of answer_of difference);
use Test::More;

# A spelling is slow if its work is above this many times the least, plus the slack. A filter on time
# widens its period fourfold, so its last round can be that much too wide, after smaller ones.
sub factor_for { my ($question) = @_; return $question =~ /^filter on/ ? 6 : 3; }
my $slack = 2000;

my $database = "tpset_spellings_$$";
my $only = $ENV{TPSET_ONLY};
my $server;

sub contents
{
	my ($name) = @_;
	open my $file, '<', "$FindBin::Bin/$name" or BAIL_OUT("$name: $!");
	my @lines = <$file>;
	close $file;
	return @lines;
}

my %is_known_slow = map { s/\n//r => 1 } grep { /^[^#\n]/ } contents('known_slow.txt');
my (%worst, %has_rows);

sub connect_to
{
	my ($name) = @_;
	return DBI->connect("dbi:Pg:dbname=$name", undef, undef,
		{ RaiseError => 1, PrintError => 0, PrintWarn => 0 });
}

# What stands around a query should make no difference either.
sub wrapped
{
	my ($query, @facts) = @_;
	my $names = @facts ? '(' . join(', ', @facts) . ')' : '';
	return pick($query, $query, "SELECT * FROM ($query) inside $names",
		"WITH inside $names AS ($query) TABLE inside");
}

sub query_spellings
{
	my ($facts, @queries) = @_;
	my $columns = join ', ', (map { "$_ int8" } @$facts), 't int4range', 'p float8';
	my $as_int8 = join ', ', map { "${_}::int8" } @$facts;
	my $names = @$facts ? '(' . join(', ', @$facts) . ')' : '';
	return map {
		my $query = "SELECT $as_int8 FROM (" . wrapped($_->[1], @$facts) . ") result $names";
		$_->[0] => 'tp_query(' . $server->quote($query) . ") AS ($columns)"
	} pairs @queries;
}

sub check_question
{
	my ($question, $facts, @spellings) = @_;
	my (@problems, %work, $first);
	for (pairs @spellings)
	{
		my ($spelling, $from) = @$_;
		my $answer = answer_of($server, $from, @$facts);
		$first //= $answer;
		push @problems, map { "$spelling differs from $spellings[0]: $_\n  $from\n  $spellings[1]" }
		  difference($answer, $first);
		$work{$spelling} = work_of($server, $from, @$facts);
	}
	$has_rows{$question} ||= %$first > 0;

	my $least = min(values %work);
	for (pairs @spellings)
	{
		my ($spelling, $from) = @$_;
		my $name = "$question: $spelling";
		note("$work{$spelling}\t$name\t$from") if $only;
		next if $work{$spelling} <= factor_for($question) * $least + $slack;
		my $ratio = $work{$spelling} / $least;
		$worst{$name} = $ratio if $ratio > ($worst{$name} // 0);
		push @problems, "$name does $work{$spelling} units of work, where $least will do\n  $from"
		  unless $is_known_slow{$name};
	}
	return @problems;
}

# A question has its own seed, so that it stays the same when others are added or left out.
sub run_question
{
	my ($question, $draw) = @_;
	return if $only && $question !~ $only;
	my @problems;
	for my $round (1 .. $ENV{TPSET_ROUNDS} // 3)
	{
		srand(($ENV{TPSET_SEED} // 1) * 1_000_000 + $round * 5000 + sum0(unpack 'C*', $question));
		$server->begin_work;
		eval { push @problems, check_question($question, $draw->()); 1 }
		  or push @problems, "$@  $server->{Statement}";
		$server->rollback;
	}
	push @problems, 'it never gives rows' unless $has_rows{$question};
	ok(!@problems, $question) or diag(join "\n", @problems);
	return;
}

connect_to('postgres')->do("CREATE DATABASE $database TEMPLATE template0");
$server = connect_to($database);
$server->do(join '', contents('setup.sql'));
$server->do('SET jit = off; SET max_parallel_workers_per_gather = 0; SET random_page_cost = 1.1');

for my $name (sort keys %questions)
{
	run_question(
		$name,
		sub {
			my @drawn = $questions{$name}->();
			return ($drawn[0], query_spellings(@drawn));
		});
}
for my $name (sort keys %views)
{
	run_question("slice of $name", sub { (['k'], slice_spellings($server, $name)) });
	run_question("filter on $name", sub { (['k'], filter_spellings($server, $name)) });
}

note(sprintf '%s does up to %.0f times the least work', $_, $worst{$_}) for sort keys %worst;
note("$_ is listed as slow, but was not") for grep { !$worst{$_} && !$only } sort keys %is_known_slow;

$server->disconnect;
connect_to('postgres')->do("DROP DATABASE $database WITH (FORCE)");
done_testing();

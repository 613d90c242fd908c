# Random calls. A call is a relation that is not stored yet, and also has:
#
#   operation   the function's name
#   call        its text, with other calls nested in it
#   plain       its text over stored operands, with a condition that the planner cannot look into
#   overlaps    whether rows of one fact may overlap
#   can_fail    whether it evaluates something that raises an error on some rows
package Paths::Calls;

use strict;
use warnings;

use Exporter 'import';
use List::Util qw(any max uniq);
use Paths::Expressions qw(condition predicate);
use Paths::Queries qw(random_query);
use Paths::Random qw(chance pick);
use Paths::Tables qw(random_period random_point);

our @EXPORT_OK = qw(@operations random_call in_from);

my %makers = (
	(map { $_ => \&set_operation } qw(tp_union tp_intersect tp_except tp_windows)),
	(map { $_ => \&one_operand } qw(tp_distinct tp_timeslice tp_episodes)),
	(   map { $_ => \&filtering_join }
		  qw(tp_semi_join tp_anti_join tp_sometime tp_never tp_throughout)),
	(map { $_ => \&pairing_join } qw(tp_join tp_left_join tp_right_join tp_full_join)),
	tp_query => \&query);
our @operations = sort keys %makers;

sub quoted
{
	my ($text) = @_;
	return $text =~ /'/ ? '$q' . length($text) . "\$$text\$q" . length($text) . '$' : "'$text'";
}

# The call as an item of FROM, named q unless told otherwise. `path` is "call" or "plain".
sub in_from
{
	my ($call, $path, $alias) = @_;
	$alias //= 'q';
	return "$call->{$path} AS $alias" if $call->{row_type};
	my @list = map { "$_->{name} $_->{type}" } @{ $call->{facts} };
	push @list, "t $call->{range}",
	  map { $_ eq 'p' ? 'p float8' : "$_ lineage" } @{ $call->{columns} };
	return "$call->{$path} AS $alias(" . join(', ', @list) . ')';
}

# One way to write a relation as an operand, on both paths.
sub operand
{
	my ($relation) = @_;
	my $name = $relation->{name};
	if ($relation->{call} && chance(0.85))
	{
		my $plain = $relation->{row_type} ? "NULL::$name" : "'$name'";
		return { %$relation, plain => $plain };
	}

	my $typed = $relation->{row_type} && chance(0.6);
	my @visible = grep { !$_->{hidden} } @{ $relation->{facts} };
	my $where = '';
	if (!$typed && @visible && chance(0.3))
	{
		my $fact = pick(@visible);
		$where = ' WHERE ' . predicate($fact->{name}, $fact->{family});
	}
	my $plain = $typed ? "NULL::$name" : quoted("SELECT * FROM $name$where");
	my $call =
		$typed ? $plain
	  : $relation->{call} ? quoted('SELECT * FROM ' . in_from($relation, 'call') . $where)
	  : $where ? $plain
	  : pick(
		"'$name'",
		"'$name'::regclass",
		"(SELECT '$name')",
		"'TABLE $name ORDER BY t'",
		"'SELECT * FROM $name OFFSET 0'");
	return { %$relation, call => $call, plain => $plain, row_type => $typed };
}

sub alike
{
	my ($r, $s) = @_;
	my ($left, $right) = map {
		join ' ', map { $_->{family} } @{ $_->{facts} }
	} $r, $s;
	return $left eq $right;
}

sub widened
{
	my @facts = @_;
	return [ map { +{ %$_, type => $_->{family}{types}[0] } } @facts ];
}

sub result_columns
{
	my ($round) = @_;
	return $round->{certain} == 1 ? [] : [ 'lineage', 'p' ];
}

# What all calls have. The result has the columns of the first operand.
sub call_of
{
	my ($round, $operation, $operands, $argument, $plain_argument) = @_;
	my $r = $operands->[0];
	my %last = (call => $argument, plain => $plain_argument // $argument);
	my %call = (
		operation => $operation,
		range => $round->{time}{range},
		row_type => $r->{row_type},
		facts => $r->{row_type} ? $r->{facts} : widened(@{ $r->{facts} }),
		columns => $r->{row_type} ? $r->{columns} : result_columns($round),
		depth => 1 + max(map { $_->{depth} // 0 } @$operands),
		can_fail => scalar(any { $_->{can_fail} } @$operands),
		script => [ uniq map { @{ $_->{script} } } @$operands ],
		tables => [ uniq map { @{ $_->{tables} } } @$operands ]);
	for my $path ('call', 'plain')
	{
		$call{$path} =
		  "$operation(" . join(', ', (map { $_->{$path} } @$operands), $last{$path} // ()) . ')';
	}
	return \%call;
}

# A column whose name occurs twice gets another in the list. A condition over the nested call cannot
# use that one.
sub with_column_list
{
	my ($round, $call, $columns, @facts) = @_;
	my %seen;
	for my $i (grep { $seen{ $facts[$_]{name} }++ } 0 .. $#facts)
	{
		$facts[$i] = { %{ $facts[$i] }, name => "again$round->{queries}_$i", hidden => 1 };
	}
	return { %$call, row_type => 0, columns => $columns, facts => widened(@facts) };
}

sub set_operation
{
	my ($round, $operation, $r, @others) = @_;
	my $s = pick(grep { alike($r, $_) } @others);
	my $call = call_of($round, $operation, [ operand($r), operand($s) ]);
	return $call unless $operation eq 'tp_windows';
	return with_column_list($round, $call, [ 'lineage', 's_lineage' ], @{ $r->{facts} });
}

sub one_operand
{
	my ($round, $operation, $r) = @_;
	my $argument =
		$operation eq 'tp_distinct' ? undef
	  : $operation eq 'tp_episodes' ? pick(@{ $round->{time}{gaps} })
	  : chance(0.3) ? random_point($round)
	  : random_period($round);
	$argument = "(SELECT $argument)" if defined $argument && chance(0.1);
	return call_of($round, $operation, [ operand($r) ], $argument);
}

sub opaque
{
	my ($condition) = @_;
	return "CASE WHEN $condition THEN true ELSE false END";
}

sub filtering_join
{
	my ($round, $operation, $r, @others) = @_;
	my $s = pick(@others);
	my ($condition, $can_fail) = condition($r, $s);
	my $call = call_of($round, $operation, [ operand($r), operand($s) ],
		quoted($condition), quoted(opaque($condition)));
	$call->{can_fail} ||= $can_fail;
	$call->{overlaps} = $operation !~ /join/;
	return { %$call, matched => $s };
}

sub pairing_join
{
	my ($round, $operation, $r, @others) = @_;
	my $call = filtering_join($round, $operation, $r, @others);
	return with_column_list($round, $call, result_columns($round), map { @{ $_->{facts} } } $r,
		$call->{matched});
}

# The tables of the query are calls on the one path, and their stored results on the other. The
# condition is not hidden, since that would change the lineage's form; test/worlds checks it.
sub query
{
	my ($round, $operation, $r, @others) = @_;
	# A correlated subquery over a query that has one takes cubic time.
	@others = grep { ($_->{call} // '') !~ /tp_query/ } @others if $round->{rows} > 100;
	my $s = pick(@others);
	$s = pick(grep { alike($r, $_) } @others) // $s if chance(0.5);
	my ($condition, $can_fail) = condition($r, $s);
	my ($text, @facts) = random_query($round, $r, $s, alike($r, $s));

	my $call = call_of($round, $operation, [ map { operand($_) } $r, $s ]);
	for my $path ('call', 'plain')
	{
		my %parts = (CONDITION => $condition);
		for ([ R => $r ], [ S => $s ])
		{
			my ($alias, $relation) = @$_;
			$parts{$alias} =
			  $path eq 'call' && $relation->{call}
			  ? in_from($relation, 'call', lc $alias)
			  : "$relation->{name} AS " . lc $alias;
		}
		$call->{$path} = "$operation(" . quoted($text =~ s/@([A-Z]+)/$parts{$1}/gr) . ')';
	}
	$call->{can_fail} ||= $can_fail;
	return with_column_list($round, $call, result_columns($round), @facts);
}

sub random_call
{
	my ($round, $operation, @relations) = @_;
	$round->{queries}++;
	return $makers{$operation}->($round, $operation, pick(@relations), @relations);
}

1;

# Random SQL for tp_query, in which @R and @S stand for two tables and @CONDITION for a condition
# on both. Each shape gives its columns, as pairs of an expression and a family, and what follows
# them.
package Paths::Queries;

use strict;
use warnings;

use Exporter 'import';
use Paths::Expressions qw(predicate);
use Paths::Random qw(chance pick some);
use Paths::Types qw(@families);

our @EXPORT_OK = qw(random_query);

my ($integers, $numerics) = @families;

sub columns_of
{
	my ($relation, $alias) = @_;
	return map { [ "$alias.$_->{name}", $_->{family} ] } @{ $relation->{facts} };
}

sub join_of
{
	my ($r, $s) = @_;
	my $kind = pick('', '', 'LEFT ', 'RIGHT ', 'FULL ');
	my $where = join '', map { ' WHERE ' . predicate(@$_) } some(0.3, pick(@$r, @$s) // ());
	return [ some(0.6, @$r, @$s) ], "FROM \@R ${kind}JOIN \@S ON \@CONDITION$where";
}

sub subquery
{
	my ($r, $s) = @_;
	my @tests = (
		(map { "$_ (SELECT FROM \@S WHERE \@CONDITION)" } 'EXISTS', 'NOT EXISTS'),
		'(SELECT count(*) FROM @S WHERE @CONDITION) ' . pick('= 0', '= 1', '>= 2'));
	for my $left (@$r)
	{
		for my $right (grep { $_->[1] == $left->[1] } @$s)
		{
			my $where = chance(0.3) ? ' WHERE @CONDITION' : '';
			push @tests,
			  map { "$left->[0] $_ (SELECT $right->[0] FROM \@S$where)" } pick('IN', '> ANY'),
			  pick('NOT IN', '<= ALL');
		}
	}
	my $test = pick(@tests);
	$test .= pick(' OR ', ' AND ') . predicate(@{ pick(@$r) }) if @$r && chance(0.3);
	return [ some(0.8, @$r) ], "FROM \@R WHERE $test";
}

sub aggregate
{
	my ($r, $s, $round) = @_;
	# To list the counts of a large join's pairs, which share events, takes minutes.
	my $from = chance(0.8) || $round->{rows} > 100 ? 'FROM @R' : 'FROM @R JOIN @S ON @CONDITION';
	my @groups = some(0.5, @$r);
	my @aggregates =
	  ([ 'count(*)', $integers ], [ 'round(expected(count(*))::numeric, 12)', $numerics ]);
	for my $column (@$r)
	{
		my ($name, $family) = @$column;
		push @aggregates, [ pick('min', 'max') . "($name)", $family ],
		  [
			pick(
				"count($name)",
				"count(DISTINCT $name)",
				'count(*) FILTER (WHERE ' . predicate(@$column) . ')'),
			$integers
		  ];
		push @aggregates, [ "cardinality(array_agg($name))", $integers ] if chance(0.3);
		push @aggregates, [ "sum($name)::int8", $integers ] if $family == $integers;
	}
	my $group_by = @groups ? ' GROUP BY ' . join(', ', map { $_->[0] } @groups) : '';
	return [@groups], "$from$group_by HAVING count(*) " . pick('>= 2', '= 1', '< 3')
	  if chance(0.25);
	return [ @groups, pick(@aggregates) ], "$from$group_by";
}

sub set_operation
{
	my ($r, $s) = @_;
	my $list = join ', ', map { $_->[0] } @$s;
	return $r,
	  'FROM @R ' . pick('UNION', 'UNION ALL', 'INTERSECT', 'EXCEPT') . " SELECT $list FROM \@S";
}

# Gives the query and its facts.
sub random_query
{
	my ($round, $r, $s, $alike) = @_;
	my $prefix = "q$round->{queries}_";
	my $shape =
	  pick(\&join_of, \&subquery, \&aggregate, \&aggregate, $alike ? \&set_operation : ());
	my ($columns, $rest) = $shape->([ columns_of($r, 'r') ], [ columns_of($s, 's') ], $round);
	my @facts = map { { name => $prefix . $_, family => $columns->[$_][1] } } 0 .. $#$columns;
	my $list = join ', ', map { "$columns->[$_][0] AS $facts[$_]{name}" } 0 .. $#facts;
	return "SELECT $list $rest", @facts;
}

1;

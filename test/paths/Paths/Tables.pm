# Random tables. These and the stored results of calls are "relations":
#
#   name       the table that holds the rows
#   facts      a list of { name, type, family }
#   columns    which of lineage and p it has
#   script     the statements that made it, and those that made what it was made of
#   tables     the random tables that it was made of
#   call       for a stored result, the nested call that should give the same rows
#   row_type   whether, as a first operand, it can give the result its type
package Paths::Tables;

use strict;
use warnings;

use Exporter 'import';
use Paths::Random qw(below chance pick some shuffled);
use Paths::Types qw(@families @times applied literal);

our @EXPORT_OK = qw(random_tables random_period random_point);

sub random_point
{
	my ($round) = @_;
	return applied($round->{time}{point}, below($round->{span}));
}

sub random_period
{
	my ($round) = @_;
	my $start = below($round->{span});
	my @bounds = map { chance(0.03) ? 'NULL' : applied($round->{time}{point}, $_) } $start,
	  $start + below(7);
	return "$round->{time}{range}($bounds[0], $bounds[1], '" . pick(qw{[) [) [) [] (] ()}) . "')";
}

# Mostly an event of the row's own. A few shared ones make rows merge, or impossible.
sub random_lineage
{
	my ($round, $event) = @_;
	return pick(q{'true'}, q{'x:0.3'}, q{'!x:0.3'}, q{'y:0.6'}, q{'x:0.3 & y:0.6'}, q{'never:0'})
	  if chance($round->{sharing});
	return "'$event:0." . (1 + below(9)) . "'";
}

sub random_rows
{
	my ($round, $name, $facts) = @_;
	my @rows;
	for my $i (1 .. ($round->{dense} ? $round->{rows} : 1 + below($round->{rows})))
	{
		my @values = map { chance(0.08) ? 'NULL' : literal($_->{family}) } @$facts;
		push @values, random_period($round), random_lineage($round, "$name$i") . '::lineage';
		push @rows, '(' . join(', ', @values) . ')';
	}
	return join ",\n    ", @rows;
}

sub partitioning
{
	my ($round, $name, $facts) = @_;
	my $kind = chance(0.85) ? $round->{partitions} : pick('', 'hash', 'list', 'time');
	$kind = 'time' if $kind && !@$facts;
	$kind = 'list' if $kind eq 'hash' && $facts->[0]{family}{unhashable};
	return ('') unless $kind;

	my ($key, @bounds);
	if ($kind eq 'hash')
	{
		$key = "HASH ($facts->[0]{name})";
		@bounds = map { "FOR VALUES WITH (MODULUS 2, REMAINDER $_)" } 0, 1;
	}
	elsif ($kind eq 'list')
	{
		$key = "LIST ($facts->[0]{name})";
		@bounds = ("FOR VALUES IN ('$facts->[0]{family}{values}[1]', NULL)", 'DEFAULT');
	}
	else
	{
		$key = 'RANGE (lower(t))';
		@bounds = ('FOR VALUES FROM (MINVALUE) TO (' . random_point($round) . ')', 'DEFAULT');
	}
	return (" PARTITION BY $key",
		map { "CREATE TABLE ${name}_part$_ PARTITION OF $name $bounds[$_]" } 0, 1);
}

sub random_table
{
	my ($round, $name, @shape) = @_;
	my @facts = map {
		{ name => $name . ($_ + 1), family => $shape[$_], type => pick(@{ $shape[$_]{types} }) }
	} 0 .. $#shape;
	my @names = map { $_->{name} } @facts;
	my @columns = chance($round->{certain}) ? () : ('lineage', some(0.6, 'p'));

	my @definitions = map { "$_->{name} $_->{type}" } @facts;
	my $time = pick(@{ $round->{time}{types} // [ $round->{time}{range} ] });
	splice @definitions, below(@definitions + 1), 0, $_
	  for "t $time", 'dropped int', map { $_ eq 'p' ? 'p float8' : 'lineage lineage' } @columns;
	my ($partition_by, @partitions) = partitioning($round, $name, \@facts);

	my %source = (lineage => 'lineage', p => 'probability(lineage)');
	my @script = (
		"CREATE TABLE $name (" . join(', ', @definitions) . ")$partition_by",
		@partitions,
		"ALTER TABLE $name DROP dropped",
		sprintf(
			"INSERT INTO $name (%s) SELECT %s FROM (VALUES\n    %s) v(%s)",
			join(', ', @names, 't', @columns),
			join(', ',
				(map { "$_->{name}::" . $_->{type} =~ s/ COLLATE .*//r } @facts), 't',
				@source{@columns}),
			random_rows($round, $name, \@facts),
			join(', ', @names, 't', 'lineage')));

	push @script,
	  map { "CREATE INDEX ON $name $_" } some(
		$round->{indexes},
		'(' . join(', ', @names, 't') . ')',
		'USING gist (t)',
		map { "($_" . pick('', '', ' DESC', ' NULLS FIRST') . ')' } @names);
	push @script, "ANALYZE $name" if chance(0.6);
	# Few rows are quick, but the planner should also choose as it does for many.
	push @script,
		"UPDATE pg_class SET reltuples = 1e"
	  . pick(3, 5, 6)
	  . ", relpages = 1 WHERE relname ~ '^$name(_part.)?\$'"
	  if chance($round->{inflated});

	my $table = { name => $name, facts => \@facts, columns => \@columns, script => \@script };
	# A table of certain rows has no column for an uncertain result.
	$table->{row_type} = @columns || $round->{certain} == 1;
	$table->{tables} = [$name];
	return $table;
}

# Decides what a round's tables are like, and gives four that set operations can combine, and one
# more for joins.
sub random_tables
{
	my ($round) = @_;
	my $dense = $round->{seed} % 16 == 0;
	my $rows = $dense ? 40 : chance(0.005) ? 1200 : pick(4, 8, 8, 12, 12, 30);
	%$round = (
		%$round,
		time => pick(@times),
		rows => $rows,
		dense => $dense,
		span => $dense ? 4 : $rows > 100 ? 2 * $rows : pick(4, 12, 12, 30),
		certain => $dense ? 0 : pick(0, 0, 0, 0.3, 1),
		sharing => pick(0, 0.1, 0.5),
		indexes => pick(0, 0, 0.4, 0.8),
		inflated => pick(0, 0.5, 1),
		partitions => pick(('') x 6, 'hash', 'hash', 'list', 'time'));

	for my $family (@families)
	{
		my $start = below(scalar @{ $family->{values} });
		$family->{in_use} = [ ((@{ $family->{values} }) x 4)[ $start .. $start + 1 + below(5) ] ];
	}
	my @shape = map { pick(@families) } 1 .. ($dense ? below(2) : pick(0, 1, 1, 1, 1, 2, 2, 2, 3));
	return ((map { random_table($round, $_, @shape) } 'a' .. 'd'),
		random_table($round, 'e', shuffled(some(0.8, @shape), pick(@families))));
}

1;

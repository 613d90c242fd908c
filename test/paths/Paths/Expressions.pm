# Random predicates, for filters and for the conditions of joins.
package Paths::Expressions;

use strict;
use warnings;

use Exporter 'import';
use Paths::Random qw(chance pick);
use Paths::Types qw(applied literal);

our @EXPORT_OK = qw(predicate failing_predicate condition mapped);

sub mapped
{
	my ($column, $family, $p) = @_;
	return $column unless chance($p);
	return applied(pick(@{ $family->{maps} // [] }, '#', 'in_leader(#)'), $column);
}

# It raises no error, and is the same for equal values.
sub predicate
{
	my ($column, $family) = @_;
	my $value = literal($family);
	return applied(
		pick(
			@{ $family->{tests} // [] },
			("# = $value") x 2,
			mapped('#', $family, 1) . ' ' . pick(qw(= = <> < >=)) . " $value",
			'# ' . pick(qw(<> < >=)) . " $value",
			"# IN ($value, " . literal($family) . ')',
			"# IS DISTINCT FROM $value",
			"# = (SELECT $value)",
			'# IS ' . pick('NULL', 'NOT NULL'),
			"# = $value OR " . pick('# IS NULL', 'by_setting()', 'NOT inlined()')),
		$column);
}

sub failing_predicate
{
	my ($column, $family) = @_;
	return applied(
		pick(@{ $family->{failing} // [] }, 'unless(#, ' . literal($family) . ') IS NOT NULL'),
		$column);
}

sub comparison
{
	my ($left, $right, @operators) = @_;
	my $family = $left->{family};
	my @sides = ("r.$left->{name}", "s.$right->{name}");
	if (chance(0.25))
	{
		my $map = mapped('#', $family, 1);
		@sides = map { applied($map, $_) } @sides;
	}
	else
	{
		@sides = map { mapped($_, $family, 0.25) } @sides;
	}
	@sides = reverse @sides if chance(0.3);
	return "$sides[0] " . pick(@operators) . " $sides[1]";
}

# A condition on the facts of r and s, and whether it can raise an error.
sub condition
{
	my ($r, $s) = @_;
	my (@pairs, @columns);
	for my $left (grep { !$_->{hidden} } @{ $r->{facts} })
	{
		push @columns, [ "r.$left->{name}", $left->{family} ];
		push @pairs, map { [ $left, $_ ] }
		  grep { !$_->{hidden} && $_->{family} == $left->{family} } @{ $s->{facts} };
	}
	push @columns, map { [ "s.$_->{name}", $_->{family} ] } grep { !$_->{hidden} } @{ $s->{facts} };

	my @terms;
	if (@pairs)
	{
		push @terms, comparison(@{ pick(@pairs) }, '=', '=', 'IS NOT DISTINCT FROM')
		  for 1 .. pick(0, 1, 1, 1, 1, 2);
		my ($left, $right) = @{ pick(@pairs) };
		push @terms,
		  comparison($left, $right, qw(< <= <> >), (@{ $left->{family}{operators} // [] }) x 3)
		  if chance(@terms ? 0.15 : 0.9);
		push @terms,
		  "EXISTS (SELECT FROM (VALUES (r.$left->{name})) v(x) WHERE x >= s.$right->{name})"
		  if chance(0.04);
	}
	push @terms, predicate(@{ pick(@columns) }) if @columns && chance(0.25);
	my $can_fail = @columns && chance(0.04);
	push @terms, failing_predicate(@{ pick(@columns) }) if $can_fail;
	@terms = pick('true', 'true', 'false', 'NULL', 'by_setting()') unless @terms;
	# A call's varchar is stored as text, and char(n) compares with the two in different ways.
	@terms = map { s/::char\(3\)/::char(3)::text/gr } @terms if $r->{call} || $s->{call};
	# A domain brings its own collation, and no row can be compared if the other side has another.
	$can_fail ||= grep { /::\w+_word\b/ } @terms;
	return (join(chance(0.1) ? ' OR ' : ' AND ', @terms), $can_fail);
}

1;

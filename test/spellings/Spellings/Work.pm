# What a statement gives, and how much work that takes.
package Spellings::Work;

use strict;
use warnings;

use Exporter 'import';
use JSON::PP qw(decode_json);
use List::Util qw(max sum0);

our @EXPORT_OK = qw(work_of answer_of difference);

# EXPLAIN gives rows as the mean over a node's loops, and windows as their sum.
sub work_below
{
	my ($node) = @_;
	my $rows = sum0(@$node{ grep { /^(Actual Rows$|Rows Removed by)/ } keys %$node });
	return max($rows, 1) * $node->{'Actual Loops'} + ($node->{'Windows Made'} // 0) +
	  sum0(map { work_below($_) } @{ $node->{Plans} // [] });
}

# The rows that the plan's nodes give or reject, and the windows that they make. $from is a FROM
# clause with the columns t and p.
sub work_of
{
	my ($server, $from, @facts) = @_;
	my $columns = join ', ', @facts, 't', 'p';
	my ($plan) = $server->selectrow_array(
		"EXPLAIN (ANALYZE, TIMING OFF, COSTS OFF, FORMAT JSON) SELECT $columns FROM $from");
	return work_below(decode_json($plan)->[0]{Plan});
}

# For each fact, when it is possible, and two integrals of its probability over time. None of these
# depends on where a spelling cuts its rows.
sub answer_of
{
	my ($server, $from, @facts) = @_;
	my $rows = $server->selectall_arrayref(<<"SQL");
SELECT fact, range_agg(t), sum(p * (until - since)), sum(p * (until ^ 2 - since ^ 2))
FROM (SELECT ROW(@{[ join ', ', @facts ]})::text AS fact, t, p,
             coalesce(lower(t), -1) + 1 AS since, coalesce(upper(t), 9999) + 1 AS until
      FROM $from) rows
GROUP BY fact
SQL
	return { map { shift @$_ => $_ } @$rows };
}

# Nothing if two answers agree.
sub difference
{
	my ($one, $other) = @_;
	for my $fact (sort keys %{ { %$one, %$other } })
	{
		my ($x, $y) = map { $_->{$fact} // [ 'never', 0, 0 ] } $one, $other;
		return "$fact has @$x, not @$y"
		  if $x->[0] ne $y->[0] || grep { abs($x->[$_] - $y->[$_]) > 1e-7 * (1 + $y->[$_]) } 1, 2;
	}
	return;
}

1;

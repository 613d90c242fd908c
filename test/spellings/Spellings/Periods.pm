# Ways to ask a view what held in a period.
package Spellings::Periods;

use strict;
use warnings;

use Exporter 'import';
use Paths::Random qw(below pick);
use Spellings::Questions qw(tables);

our @EXPORT_OK = qw(%views slice_spellings filter_spellings);

# Each has one fact. R and S stand for tables.
our %views = (
	'EXCEPT' => 'SELECT k FROM R EXCEPT SELECT k FROM S',
	'JOIN' => 'SELECT k FROM R JOIN S USING (k)',
	'FULL JOIN' => 'SELECT k FROM R FULL JOIN S USING (k)',
	'NOT IN' => 'SELECT id AS k FROM R WHERE k NOT IN (SELECT k FROM S)',
	'HAVING' => 'SELECT k FROM R GROUP BY k HAVING count(*) >= 2',
	'total' => 'SELECT round(100 * expected(count(*)))::int AS k FROM R');

# Makes views for the query, and a calendar. Returns the call, and the bounds of the calendar's day.
sub make_views
{
	my ($server, $view) = @_;
	my %table;
	@table{qw(R S)} = tables(qw(history maybe_history));
	my $query = $server->quote($views{$view} =~ s/\b([RS])\b/$table{$1}/gr);
	my $from = 500 + below(5000);
	my $until = $from + pick(1, 20, 100);
	$server->do(<<"SQL");
SELECT tp_create_view('inner_view', $query);
CREATE VIEW outer_view AS SELECT * FROM inner_view WHERE k >= 0;
CREATE TABLE calendar AS SELECT int4range($from, $until) AS day;
ANALYZE calendar
SQL
	return ("tp_query($query)", $from, $until);
}

sub slice
{
	my ($operand, $period) = @_;
	return "tp_timeslice($operand, $period) AS (k int, t int4range, p float8)";
}

# This and the next return pairs of a spelling's name and a FROM clause with k, t and p.
sub slice_spellings
{
	my ($server, $view) = @_;
	my ($call, $from, $until) = make_views($server, $view);
	my $period = "int4range($from, $until)";
	return (
		'inline' => slice($call, $period),
		'view' => "tp_timeslice(NULL::inner_view, $period)",
		'view on a view' => "tp_timeslice(NULL::outer_view, $period)",
		'subquery' => slice($call, '(SELECT day FROM calendar)'));
}

# A filter gives rows with their true bounds, so the slice to compare it with has all that they span.
sub filter_spellings
{
	my ($server, $view) = @_;
	my ($call, $from, $until) = make_views($server, $view);
	my $period = "int4range($from, $until)";
	my ($span) = $server->selectrow_array(
		"SELECT range_merge(coalesce(range_agg(t), '{}') + multirange($period)) "
		  . "FROM inner_view WHERE t && $period");
	my $rows = sub { "(SELECT k, t, p FROM $_[0]) x" };
	return (
		'slice' => $rows->('(SELECT * FROM ' . slice($call, "'$span'::int4range")
			  . " OFFSET 0) s WHERE t && $period"),
		'&&' => $rows->("inner_view WHERE t && $period"),
		'view on a view' => $rows->("outer_view WHERE $period && t"),
		'bounds' => $rows->("inner_view WHERE upper(t) > $from AND lower(t) < $until"),
		'subquery' => $rows->('inner_view WHERE t && (SELECT day FROM calendar)'),
		'calendar' => $rows->('calendar JOIN inner_view ON t && day'),
		'EXISTS' => $rows->('inner_view WHERE EXISTS (SELECT FROM calendar WHERE t && day)'));
}

1;

# Random statements with calls, over the tables of test/citus/tables.sql.
package CitusStatements;

use strict;
use warnings;

use Exporter 'import';

our @EXPORT_OK = qw(random_case);

sub pick { my @choices = @_; return $choices[ rand @choices ] }

# Each choice is a function, so that only the chosen one recurses.
sub either { my @choices = @_; return pick(@choices)->() }

# All tables of a family have the columns k, x, t and lineage. The second spans a change of the clocks.
my @families = (
	{   range => 'int4range',
		tables => [qw(a a a b b b parted recent by_x apart ref ref loc managed single)],
		targets => [qw(a b sink by_x ref loc managed single)],
		point => sub { int rand 70 },
		period => sub { my $from = int rand 60; "int4range($from, $from + 15)" },
		distance => sub { 1 + int rand 6 },
		local_tests => [ q{%s.k < length(current_setting('timezone'))}, q{(%s.k / 7.0::float8)::text > '2.14285714285714'} ]
	},
	{   range => 'tstzrange',
		tables => [qw(za za za zb zb zb zref zloc)],
		targets => [qw(za zb zref zloc)],
		point => sub { sprintf q{timestamptz '2024-11-%02d %02d:00'}, 1 + rand 11, rand 24 },
		period => sub { my $day = 1 + int rand 9; sprintf q{tstzrange '[2024-11-%02d,2024-11-%02d)'}, $day, $day + 2 },
		distance => sub { sprintf q{interval '%s'}, pick('1 day', '24 hours', '6 hours', '2 days') },
		local_tests => [ 'extract(hour FROM lower(%s.t)) < 12', q{lower(%s.t)::date < '2024-11-04'} ]
	});
my $family;
my $quotes;

sub point { return $family->{point}->() }
sub distance { return $family->{distance}->() }
sub table { return pick(@{ $family->{tables} }) }
sub quoted { my ($text) = @_; my $tag = '$q' . $quotes++ . '$'; return "$tag$text$tag" }

# One that means the same on every server.
sub portable_filter
{
	my ($r) = @_;
	return pick(
		'true', "$r.k = " . int rand 25, "$r.k > " . int rand 20, "$r.k IN (3, 9, 12)", "$r.x <> 'x1'",
		"$r.k = 9::int8", "$r.x < 'X2' COLLATE \"C\"", "$r.x = 'X1' COLLATE caseless",
		"$r.t @> " . point(), "$r.t && " . $family->{period}->(), "lower($r.t) >= " . point());
}

sub filter
{
	my ($r) = @_;
	return "$r.k = NULL" if rand(15) < 1;
	return rand(4) < 1 ? sprintf pick(@{ $family->{local_tests} }), $r : portable_filter($r);
}

sub condition { return pick('r.k = s.k', 'r.k = s.k', 'r.k = s.k AND r.x < s.x', 'r.k = s.k + 1', 'r.x = s.x AND r.k = s.k', 'true') }

# An operand or a call with the row type of a table.
sub typed
{
	my ($depth) = @_;
	return 'NULL::' . table() if $depth <= 0;
	my $r = typed($depth - 1 - int rand 2);
	return either(
		sub { 'tp_' . pick(qw(union intersect except)) . "($r, " . operand($depth - 1) . ')' },
		sub { 'tp_' . pick(qw(union intersect except)) . "($r, " . operand($depth - 1) . ')' },
		sub { 'tp_' . pick(qw(semi_join anti_join sometime never)) . "($r, " . operand($depth - 1) . ", '" . condition() . "')" },
		sub { "tp_distinct($r)" },
		sub { 'tp_' . pick(qw(shift held lasting)) . "($r, " . distance() . ')' },
		sub { "tp_widen($r, " . distance() . ', ' . distance() . ')' },
		sub { "tp_timeslice($r, " . pick(point(), $family->{period}->()) . ')' },
		sub { "tp_episodes($r, " . distance() . ')' });
}

sub operand
{
	my ($depth) = @_;
	return typed($depth) if rand(3) < 2;
	return quoted("SELECT 9 AS k, 'x1' AS x, " . $family->{period}->() . ' AS t') if rand(10) < 1;
	return quoted('SELECT * FROM ' . ($depth > 0 ? call($depth, 'o') : table() . ' o') . ' WHERE ' . filter('o'));
}

# Plain SQL with the facts k and x.
sub plain_sql
{
	my ($r, $s, $filter) = (table(), table(), filter('r'));
	return pick(
		"SELECT k, x FROM $r r WHERE $filter",
		"SELECT r.k, s.x FROM $r r " . pick('', 'LEFT', 'RIGHT', 'FULL') . " JOIN $s s ON r.k = s.k WHERE $filter",
		"SELECT k, x FROM $r r WHERE $filter AND " . pick('', 'NOT') . " EXISTS (SELECT FROM $s s WHERE s.k = r.k)",
		"SELECT k, x FROM $r r WHERE $filter " . pick(qw(UNION INTERSECT EXCEPT)) . " SELECT k, x FROM $s",
		"SELECT k, max(x) AS x FROM $r r WHERE $filter GROUP BY k",
		"SELECT k, x FROM $r r WHERE $filter GROUP BY k, x HAVING count(*) >= 2",
		"SELECT DISTINCT ON (k) k, x FROM $r r WHERE $filter ORDER BY k, x DESC",
		"SELECT k, x FROM (SELECT k, x, rank() OVER (PARTITION BY " . pick(qw(k k x)) . " ORDER BY x, k) FROM $r r WHERE $filter) n WHERE rank <= 2",
		"SELECT k, x FROM $r r WHERE $filter ORDER BY k, x LIMIT 2",
		"WITH w AS (SELECT k, x FROM $r r WHERE $filter) TABLE w EXCEPT SELECT k + 1, x FROM w");
}

# An item in FROM.
sub call
{
	my ($depth, $alias) = @_;
	my $columns = "$alias(k int, x text, t $family->{range}, lineage lineage)";
	return 'tp_query(' . quoted(plain_sql()) . ") $columns" if rand(4) < 1;
	my $log = quoted('SELECT k, x, lower(t) AS at, lineage FROM ' . table() . ' o WHERE ' . filter('o'));
	return "tp_states($log, 'at', '" . pick('k', 'k', 'x, k') . "', " . distance() . ") $columns" if rand(12) < 1;
	my $nearest = sprintf q{tp_nearest('%s', '%s', 'r.k = s.k', %s)}, table(), table(), distance();
	return "(SELECT k, y AS x, t, lineage FROM $nearest n(k int, x text, k2 int, y text, t $family->{range}, lineage lineage)) $alias" if rand(12) < 1;
	return typed($depth) . " $alias";
}

sub query
{
	my ($c, $d, $table) = (call(1 + int rand 2, 'c'), call(1, 'd'), table());
	my ($filter, $column, $join, $not) = (filter('c'), pick(qw(k k x)), pick('', '', 'LEFT', 'RIGHT', 'FULL'), pick('', 'NOT'));
	my $other = pick($d, "$table d");
	return pick(
		"SELECT * FROM $c WHERE $filter",
		"SELECT $column, count(*), max(upper(t)), lineage_or(lineage) FROM $c WHERE $filter GROUP BY 1",
		"SELECT count(DISTINCT $column), min(lower(t)) FROM $c WHERE $filter",
		"SELECT k, x, t FROM $c WHERE $filter ORDER BY t, k, x LIMIT 5",
		"SELECT c.*, d.t FROM $c $join JOIN $other ON c.k = d.k AND c.t && d.t WHERE $filter",
		"SELECT " . pick(qw(c d)) . ".$column, count(*) FROM $c $join JOIN $other ON c.k = d.k GROUP BY 1",
		"SELECT DISTINCT d.k, rank() OVER (PARTITION BY d.k ORDER BY c.x) FROM $c $join JOIN $other ON c.k = d.k",
		"SELECT * FROM $c WHERE $not EXISTS (SELECT FROM $other WHERE d.$column = c.$column AND d.t && c.t)",
		"SELECT * FROM $table d WHERE k $not IN (SELECT k FROM $c WHERE $filter AND k IS NOT NULL)",
		"SELECT k, (SELECT count(*) FROM $c WHERE c.k = keys.k) FROM keys WHERE k < 9",
		"SELECT k, x FROM $c WHERE $filter " . pick('UNION ALL', 'EXCEPT') . " SELECT k, x FROM $other",
		"WITH w AS (SELECT * FROM $c) SELECT count(*) FROM w, w v, $other WHERE w.k = v.k AND d.k = w.k AND d.t = v.t",
		"SELECT s.* FROM (SELECT * FROM $table ORDER BY t, k LIMIT 2) d, tp_timeslice(" . typed(int rand 2) . ', lower(d.t)) s');
}

# A change, and the table that it changes.
sub change
{
	my ($c, $target) = (call(1 + int rand 2, 'c'), pick(@{ $family->{targets} }));
	my ($filter, $own, $not) = (filter('c'), portable_filter('d'), pick('', 'NOT'));
	my $rows = "SELECT * FROM $c WHERE k IS NOT NULL AND $filter";
	my $merge = q{WHEN MATCHED THEN UPDATE SET x = 'hit' WHEN NOT MATCHED THEN INSERT VALUES (c.k, 'new', NULL, NULL)};
	return $target,
	  pick(
		"INSERT INTO $target $rows",
		"INSERT INTO $target SELECT k + 1, x, t, lineage FROM ($rows) r RETURNING k, t",
		"INSERT INTO $target SELECT s.* FROM (VALUES (" . point() . '), (' . point() . ')) v(at), tp_timeslice(' . typed(int rand 2) . ', at) s',
		"DELETE FROM $target d WHERE $own AND k $not IN (SELECT k FROM ($rows) r)",
		"DELETE FROM $target d USING $c WHERE c.k = d.k AND c.t && d.t AND " . portable_filter('c'),
		"DELETE FROM $target d WHERE k IN (SELECT k FROM " . table() . ") AND $not EXISTS (SELECT FROM $c WHERE c.k = d.k)",
		"UPDATE $target d SET x = (SELECT count(*) FROM ($rows) r) WHERE $own",
		"UPDATE $target d SET x = 'hit' FROM $c WHERE c.k = d.k AND c.x = d.x AND $own",
		"MERGE INTO $target d USING (SELECT DISTINCT k FROM ($rows) r) c ON c.k = d.k $merge",
		"WITH gone AS (DELETE FROM $target d WHERE $own) INSERT INTO $target $rows",
		"WITH new AS (INSERT INTO $target VALUES (9, 'new', '(,)', 'true') RETURNING k) SELECT * FROM new, $c WHERE c.k = new.k");
}

# A script for one transaction.
sub random_case
{
	($family, $quotes) = (pick(@families), 0);
	my $settings = sprintf "SET LOCAL timezone = '%s'; SET LOCAL datestyle = '%s'; SET LOCAL extra_float_digits = %d;\n",
	  pick('UTC', 'America/New_York', 'Asia/Kolkata'), pick('ISO, MDY', 'ISO, DMY', 'SQL, DMY', 'German'), pick(1, 1, 0);
	return $settings . query() . ';' if rand(5) < 3;
	my ($target, $change) = change();
	return "$settings$change;\n\\if :ERROR\n\\else\nTABLE $target;\n\\endif";
}

1;

# Questions, each with its spellings as the text of a tp_query.
#
# A question draws its tables, keys and constants at random. It returns its facts, which are integers,
# and pairs of a spelling's name and its text. No stored value is NULL, but only id and t
# have a constraint that says so.
package Spellings::Questions;

use strict;
use warnings;

use Exporter 'import';
use Paths::Random qw(below chance pick);

our @EXPORT_OK = qw(%questions tables);

# Two tables of one of the kinds in setup.sql.
sub tables
{
	my @kinds = @_;
	my $kind = pick(@kinds);
	return map { "$kind$_" } chance(0.5) ? (1, 2) : (2, 1);
}

my @certain = qw(crowd open);
my @any = (@certain, qw(maybe_crowd maybe_open));

# One or two key columns: their names, as a list of r's, and as r's equality with s.
sub some_keys
{
	my @keys = chance(0.5) ? ('k') : ('k', 'g');
	return (\@keys, join(', ', map { "r.$_" } @keys), join(' AND ', map { "s.$_ = r.$_" } @keys));
}

# An order: the comparisons "beyond" and "not short of", the aggregate, and the direction.
sub some_order
{
	return @{ pick([ '>', '>=', 'max', 'DESC' ], [ '<', '<=', 'min', 'ASC' ]) };
}

sub matched
{
	my ($r, $s) = tables(@any);
	my ($keys, $list, $equal) = some_keys();
	my $rows = "FROM $s s WHERE $equal";
	my $others = 'SELECT ' . join(', ', @$keys) . " FROM $s";
	my $select = "SELECT $list FROM $r r";
	return (
		$keys,
		'EXISTS' => "$select WHERE EXISTS (SELECT $rows)",
		'IN' => "$select WHERE ($list) IN ($others)",
		'INTERSECT' => "$select INTERSECT $others",
		'JOIN' => "$select JOIN $s s ON $equal",
		'IS NOT DISTINCT FROM' => "$select JOIN $s s ON " . $equal =~ s/=/IS NOT DISTINCT FROM/gr,
		'LEFT JOIN' => "$select LEFT JOIN $s s ON $equal WHERE s.id IS NOT NULL",
		'LATERAL' => "$select, LATERAL (SELECT DISTINCT 1 $rows) one",
		'EXISTS under OR' => "$select WHERE r.id < 0 OR EXISTS (SELECT $rows)",
		'count' => "$select WHERE (SELECT count(*) $rows) > 0");
}

sub unmatched
{
	my ($r, $s) = tables(@any);
	my ($keys, $list, $equal) = some_keys();
	my $rows = "FROM $s s WHERE $equal";
	my $others = 'SELECT ' . join(', ', @$keys) . " FROM $s";
	my $select = "SELECT $list FROM $r r";
	return (
		$keys,
		'NOT EXISTS' => "$select WHERE NOT EXISTS (SELECT $rows)",
		'NOT IN' => "$select WHERE ($list) NOT IN ($others)",
		'<> ALL' => "$select WHERE ($list) <> ALL ($others)",
		'EXCEPT' => "$select EXCEPT $others",
		'LEFT JOIN' => "$select LEFT JOIN $s s ON $equal WHERE s.id IS NULL",
		'FULL JOIN' => "$select FULL JOIN $s s ON $equal WHERE s.id IS NULL",
		'LEFT JOIN LATERAL' =>
		  "$select LEFT JOIN LATERAL (SELECT s.id $rows) s ON true WHERE s.id IS NULL",
		'count' => "$select WHERE (SELECT count(*) $rows) = 0");
}

sub one_key
{
	my ($r, $s) = tables(qw(history maybe_history));
	my $operation = pick(qw(EXCEPT INTERSECT));
	my $not = $operation eq 'EXCEPT' ? 'NOT' : '';
	my $key = below(50);
	my $is = pick("= $key", "IN ($key, " . below(50) . ')', "BETWEEN $key AND $key + 1");
	my $left = "SELECT k FROM $r r WHERE k $is";
	my $is_matched = 's.id IS ' . ($not ? 'NULL' : 'NOT NULL');
	return (
		['k'],
		'in both arms' => "$left $operation SELECT k FROM $s WHERE k $is",
		'in one arm' => "$left $operation SELECT k FROM $s",
		'outside' => "SELECT k FROM (SELECT k FROM $r $operation SELECT k FROM $s) x WHERE k $is",
		'IN' => "$left AND k $not IN (SELECT k FROM $s)",
		'EXISTS' => "$left AND $not EXISTS (SELECT FROM $s s WHERE s.k = r.k)",
		'FULL JOIN' => "SELECT k FROM $r r FULL JOIN $s s USING (k) "
		  . "WHERE k $is AND r.id IS NOT NULL AND $is_matched");
}

sub named_key
{
	my ($r, $s) = tables('history');
	my $key = below(50);
	my $call = pick('avg(v)', 'max(v)', 'sum(v)');
	my $named = "SELECT id FROM $r r JOIN names ON k = key";
	my $lookup = "(SELECT key FROM names WHERE name = 'key$key')";
	my $small = "v < (SELECT $call FROM $s s WHERE s.k = r.k)";
	return (
		['id'],
		'constant' => "SELECT id FROM $r WHERE k = $key AND v < (SELECT $call FROM $s WHERE k = $key)",
		'correlated' => "SELECT id FROM $r r WHERE k = $key AND $small",
		'JOIN' => "$named WHERE name = 'key$key' AND $small",
		'IN' => "SELECT id FROM $r r WHERE k IN $lookup AND $small",
		'scalar subquery' => "SELECT id FROM $r r WHERE k = $lookup AND $small",
		'GROUP BY' => "$named JOIN (SELECT k, $call AS bound FROM $s GROUP BY k) s USING (k) "
		  . "WHERE name = 'key$key' AND v < bound");
}

sub partners
{
	my ($r, $s) = tables(@certain);
	my (undef, undef, $equal) = some_keys();
	my $count = "(SELECT count(*) AS n FROM $s s WHERE $equal)";
	my $keys = join ', ', $equal =~ /s\.(\w)/g;
	return (
		[qw(id n)],
		'scalar subquery' => "SELECT id, $count FROM $r r",
		'LATERAL' => "SELECT id, n FROM $r r, LATERAL $count c",
		'LEFT JOIN LATERAL' => "SELECT id, n FROM $r r LEFT JOIN LATERAL $count c ON true",
		'join, then group' =>
		  "SELECT r.id, count(s.id) FROM $r r LEFT JOIN $s s ON $equal GROUP BY r.id",
		'group, then join' => "SELECT id, coalesce(n, 0) FROM $r r LEFT JOIN "
		  . "(SELECT $keys, count(*) AS n FROM $s GROUP BY $keys) s ON $equal");
}

sub enough_rows
{
	my ($r) = tables(@any);
	my $least = 2 + below(3);
	my $counts = "SELECT g, count(*) AS n FROM $r GROUP BY g";
	my $having = "SELECT g FROM $r GROUP BY g HAVING";
	return (
		['g'],
		'HAVING' => "$having count(*) >= $least",
		'HAVING NOT' => "$having NOT $least > count(*)",
		'sum' => "$having sum(1) >= $least",
		'subquery' => "SELECT g FROM ($counts) c WHERE n >= $least",
		'WITH' => "WITH c AS ($counts) SELECT g FROM c WHERE n >= $least",
		'flag' => "SELECT g FROM (SELECT g, count(*) >= $least AS ok FROM $r GROUP BY g) c WHERE ok");
}

sub any_beyond
{
	my ($r) = tables(@any);
	my ($beyond, undef, $extreme) = some_order();
	my $bound = 300 + below(400);
	my $having = "SELECT g FROM $r GROUP BY g HAVING";
	return (
		['g'],
		'WHERE' => "SELECT g FROM $r WHERE v $beyond $bound",
		'extreme' => "$having $extreme(v) $beyond $bound",
		'bool_or' => "$having bool_or(v $beyond $bound)",
		'bool_and' => "$having NOT bool_and(NOT v $beyond $bound)",
		'FILTER' => "$having count(*) FILTER (WHERE v $beyond $bound) > 0",
		'subquery' => "SELECT g FROM (SELECT g, $extreme(v) AS m FROM $r GROUP BY g) x "
		  . "WHERE m $beyond $bound");
}

sub best_rows
{
	my ($r) = tables(@certain);
	my ($beyond, $at_least, $extreme, $direction) = some_order();
	my ($peers, $by) = chance(0.5) ? ('true', '') : ('s.g = r.g', 'PARTITION BY g');
	my $rows = "FROM $r s WHERE $peers";
	my $select = "SELECT r.id FROM $r r";
	return (
		['id'],
		'= extreme' => "$select WHERE v = (SELECT $extreme(v) $rows)",
		'>= extreme' => "$select WHERE v $at_least (SELECT $extreme(v) $rows)",
		'ALL' => "$select WHERE v $at_least ALL (SELECT v $rows)",
		'NOT EXISTS' => "$select WHERE NOT EXISTS (SELECT $rows AND s.v $beyond r.v)",
		'LEFT JOIN' => "$select LEFT JOIN $r s ON $peers AND s.v $beyond r.v WHERE s.id IS NULL",
		'count' => "$select WHERE (SELECT count(*) $rows AND s.v $beyond r.v) = 0",
		'rank' => "SELECT id FROM (SELECT id, rank() OVER ($by ORDER BY v $direction) FROM $r) x "
		  . 'WHERE rank = 1');
}

sub beats_some
{
	my ($r, $s) = tables(@certain);
	my ($beyond, undef, $extreme) = some_order();
	my $select = "SELECT r.id FROM $r r";
	return (
		['id'],
		'extreme' => "$select WHERE (SELECT $extreme(v) FROM $s) $beyond v",
		'ANY' => "$select WHERE -v $beyond ANY (SELECT -v FROM $s)",
		'EXISTS' => "$select WHERE EXISTS (SELECT FROM $s s WHERE s.v $beyond r.v)",
		'JOIN' => "$select JOIN $s s ON s.v $beyond r.v");
}

sub distinct_values
{
	my ($r) = tables(@certain);
	my $column = pick(qw(k v));
	return (
		[qw(g n)],
		'DISTINCT' => "SELECT g, count(DISTINCT $column) FROM $r GROUP BY g",
		'numeric' => "SELECT g, count(DISTINCT ${column}::numeric) FROM $r GROUP BY g",
		'array_agg' => "SELECT g, cardinality(array_agg(DISTINCT $column)) FROM $r GROUP BY g",
		'subquery' => "SELECT g, count(*) FROM (SELECT DISTINCT g, $column FROM $r) x GROUP BY g");
}

sub either
{
	my ($r, $s) = tables(@any);
	return (
		['k'],
		'UNION' => "SELECT k FROM $r UNION SELECT k FROM $s",
		'UNION ALL' => "SELECT k FROM $r UNION ALL SELECT k FROM $s",
		'GROUP BY' => "SELECT k FROM (TABLE $r UNION ALL TABLE $s) x GROUP BY k",
		'FULL JOIN' => "SELECT k FROM $r FULL JOIN $s USING (k)");
}

sub any_match
{
	my ($r, $s) = tables(@any);
	my $key = pick(qw(k g));
	return (
		[],
		'JOIN' => "SELECT FROM $r JOIN $s USING ($key)",
		'IN' => "SELECT FROM $r WHERE $key IN (SELECT $key FROM $s)",
		'INTERSECT' => "SELECT FROM (SELECT $key FROM $r INTERSECT SELECT $key FROM $s) x",
		'EXISTS' => "SELECT WHERE EXISTS (SELECT FROM $r r, $s s WHERE r.$key = s.$key)");
}

our %questions = (
	'matched' => \&matched,
	'unmatched' => \&unmatched,
	'one key' => \&one_key,
	'named key' => \&named_key,
	'partners' => \&partners,
	'enough rows' => \&enough_rows,
	'any beyond' => \&any_beyond,
	'best rows' => \&best_rows,
	'beats some' => \&beats_some,
	'distinct values' => \&distinct_values,
	'either' => \&either,
	'any match' => \&any_match);

1;

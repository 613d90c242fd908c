# A cancel lands within a second in every phase. TPSET_CANCEL_ROWS makes the sorts longer.
use strict;
use warnings;

use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;
use Tpset qw(start_node);

my $rows = $ENV{TPSET_CANCEL_ROWS} // 1000000;
my $node = start_node('cancel', settings => "max_parallel_workers_per_gather = 0\njit = off");
$node->safe_psql('postgres', <<"SQL");
CREATE UNLOGGED TABLE r AS SELECT i % 100 AS k, int8range(hashint4(i), hashint4(i) + 1000::int8) AS t,
                                  lineage('e' || i, 0.5) AS l FROM generate_series(1, $rows) i;
CREATE TABLE pile AS SELECT i AS k, int4range(i, i + 100000) AS t, lineage('e' || i, 0.5) AS l
                     FROM generate_series(1, 100000) i;
CREATE TABLE hard AS SELECT lineage_or(term) AS l FROM (
    SELECT lineage_and(lineage('v' || (hashint4(j) & 65535) % 1000, 0.1)) AS term
    FROM generate_series(0, 8999) j GROUP BY j / 3) terms;
CREATE TABLE wide AS SELECT lineage_or(l) AS l FROM (TABLE r LIMIT 8000000) some_rows;
ANALYZE;
SQL

# Runs a query under a timeout. Gives the milliseconds that it took, and its error.
sub attempt
{
	my ($settings, $query, $timeout) = @_;
	my (undef, $out, $err) = $node->psql(
		'postgres',
		"$settings;\nSET statement_timeout = $timeout;\n\\timing\n$query",
		on_error_stop => 0
	);
	my ($elapsed) = $out =~ /^Time: ([\d.]+)/m or die "no time in: $out $err";
	return ($elapsed, $err);
}

# These would run for minutes, most of them without returning a row.
my %endless = (
	'sweep' =>
	  q{SELECT count(*) FROM tp_except('SELECT t, l FROM pile', 'SELECT t, l FROM pile') AS (t int4range, p float8)},
	'join' => q{SELECT count(*) FROM tp_semi_join(NULL::pile, NULL::pile, 'r.k + s.k < 0')},
	'pairs' =>
	  q{SELECT count(*) FROM tp_join('pile', 'pile', 'true') AS (r int, s int, t int4range, p float8) WHERE p > 1},
	'probability' => 'SELECT probability(l) FROM hard',
	'influence' => 'SELECT count(*) FROM hard, lineage_influence(l)',
	'bounds' => 'SELECT probability_bounds(l, 0) FROM hard',
	'sampling' => 'SELECT probability_approx(l, 1e-5, 0.01) FROM hard'
);
for my $name (sort keys %endless)
{
	my ($elapsed, $err) = attempt("SET tpset.probability_mem = '100GB'", $endless{$name}, 300);
	like($err, qr/statement timeout/, "$name is cancelled");
	cmp_ok($elapsed, '<', 1300, 'within a second');
}

# These have several phases, so they are cancelled at points all along their run.
my $sweep = 'SELECT count(*) FROM tp_except(NULL::r, NULL::r)';
my %phased = (
	'sort in memory' => [ "SET work_mem = '8GB'", $sweep ],
	'sort on disk' => [ "SET work_mem = '64kB'", $sweep ],
	'parallel sort' =>
	  [ 'SET max_parallel_workers_per_gather = 2; SET parallel_setup_cost = 0', $sweep ],
	'aggregate' =>
	  [ '', 'SELECT probability(lineage_or(l)) FROM (TABLE r LIMIT 8000000) some_rows' ],
	'text' => [ '', 'SELECT pg_column_size(l::text::lineage) FROM wide' ]
);
like($node->safe_psql('postgres', "$phased{'parallel sort'}[0]; EXPLAIN $sweep"),
	qr/Parallel Custom Scan/, 'the parallel sort is parallel');
for my $name (sort keys %phased)
{
	my ($whole) = attempt(@{ $phased{$name} }, 0);
	my ($worst, $cancelled) = (0, 0);
	for my $timeout (map { 1 + int($whole * $_ / 7) } 1 .. 6)
	{
		my ($elapsed, $err) = attempt(@{ $phased{$name} }, $timeout);
		$worst = $elapsed - $timeout if $elapsed - $timeout > $worst;
		$cancelled++ if $err =~ /statement timeout/;
	}
	cmp_ok($cancelled, '>', 0, "$name is cancelled");
	cmp_ok($worst, '<', 1000, sprintf('within a second: at worst %d ms of %d', $worst, $whole));
}

done_testing();

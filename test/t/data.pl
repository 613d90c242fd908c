# Real detections and hard lineages, against answers that were worked out independently.
use strict;
use warnings;

use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;
use Tpset qw(start_node);

my $folder = $ENV{TPSET_DATA};
plan skip_all => 'TPSET_DATA is not set' unless $folder;

my $node = start_node('data');
$node->safe_psql('postgres', <<"SQL");
CREATE TABLE birds (site text, species text, ts timestamp, te timestamp, p float8,
                    lineage lineage DEFAULT tp_event());
\\copy birds (site, species, ts, te, p) FROM PROGRAM 'gzip -dc $folder/birdnet.csv.gz' CSV HEADER
CREATE VIEW w AS SELECT site, tsrange(ts, te) AS t, lineage, p FROM birds WHERE species LIKE '%Warbler';
CREATE VIEW h AS SELECT site, tsrange(ts, te) AS t, lineage, p FROM birds WHERE species LIKE '%Thrush';
ANALYZE birds;
SQL
is($node->safe_psql('postgres', 'SELECT count(*) FROM birds'), 74674, 'all detections are loaded');

my %answers = (
	'tp_distinct(NULL::w)' => '7322|2034.378632',
	'tp_union(NULL::w, NULL::h)' => '66094|31281.448819',
	'tp_intersect(NULL::w, NULL::h)' => '135|8.110103',
	'tp_except(NULL::w, NULL::h)' => '7322|2026.268529',
	'tp_except(tp_union(NULL::w, NULL::h), tp_intersect(NULL::w, NULL::h))' => '66094|31273.338716'
);
for my $call (sort keys %answers)
{
	my $query = "SELECT count(*), round(sum(p)::numeric, 6) FROM $call";
	is($node->safe_psql('postgres', $query), $answers{$call}, $call);
	like(
		$node->safe_psql('postgres', "EXPLAIN $query"),
		qr/\A(?!.*->  Sort).*TPSort/s,
		'on the tuned path'
	);
}

is($node->safe_psql('postgres', <<'SQL'), 17478, 'episodes');
SELECT count(*) FROM tp_episodes('SELECT site, species, tsrange(ts, te) AS t, lineage, p FROM birds', '30 seconds')
    AS (site text, species text, t tsrange, p float8)
SQL

my %probabilities =
  (10 => '0.8545048272', 20 => '0.9794366869', 30 => '0.9970758819', 40 => '0.9995800560');
for my $size (sort keys %probabilities)
{
	is($node->safe_psql('postgres', <<"SQL"), $probabilities{$size}, "bipartite$size");
CREATE TEMP TABLE edges (i int, j int);
\\copy edges FROM '$folder/bipartite$size.txt' (DELIMITER ' ')
SELECT round(probability(lineage_or(lineage('v' || i, 0.3) & lineage('v' || j, 0.3)))::numeric, 10) FROM edges;
SQL
}

done_testing();

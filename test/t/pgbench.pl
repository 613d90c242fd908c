# Sixteen clients, readers and writers mixed.
use strict;
use warnings;

use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;
use Tpset qw(start_node);

my $node = start_node('pgbench', settings => 'work_mem = 64kB');
$node->safe_psql('postgres', <<'SQL');
CREATE TABLE rows (id int PRIMARY KEY, side text, k int, t int4range, lineage lineage);
INSERT INTO rows SELECT 2 * i + n, side, i % 20, int4range(100 * i + n * 4, 100 * i + 10), tp_event(0.5)
                 FROM generate_series(0, 999) i, (VALUES (0, 'r'), (1, 's')) v(n, side);
CREATE VIEW r AS SELECT k, t, lineage FROM rows WHERE side = 'r';
CREATE VIEW s AS SELECT k, t, lineage FROM rows WHERE side = 's';
CREATE TABLE answers (total float8);
SQL

# A writer moves a pair of rows together. In every snapshot each pair then gives r - s a stretch
# of 4 at 0.5 and one of 6 at 0.25.
my %scripts = (
	'tpset_write' => <<'SQL',
\set pair random(0, 999)
\set start :pair * 100 + random(0, 80)
\set k random(0, 19)
BEGIN;
UPDATE rows SET k = :k, t = int4range(:start, :start::int + 10), lineage = tp_event(0.5) WHERE id = 2 * :pair;
UPDATE rows SET k = :k, t = int4range(:start::int + 4, :start::int + 10) WHERE id = 2 * :pair + 1;
COMMIT;
SQL
	'tpset_except' => <<'SQL',
INSERT INTO answers SELECT sum((upper(t) - lower(t)) * probability(lineage)) FROM tp_except(NULL::r, NULL::s);
SQL
	'tpset_join' => <<'SQL');
INSERT INTO answers SELECT sum((upper(t) - lower(t)) * p)
FROM tp_anti_join('r', tp_distinct('s'), 'r.k = s.k') AS (k int, t int4range, p float8);
SQL
$node->pgbench(
	'--no-vacuum --client=16 --jobs=2 --transactions=150 --protocol=prepared',
	0, [qr{processed: 2400/2400}],
	[qr{^$}], 'no errors', \%scripts
);
is($node->safe_psql('postgres', 'SELECT count(*) > 1000, min(total), max(total) FROM answers'),
	't|3500|3500', 'every answer is right');

done_testing();

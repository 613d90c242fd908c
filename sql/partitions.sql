-- Operands that are partitioned alike are swept partition by partition.
\pset format unaligned
\pset tuples_only
BEGIN;
CREATE TABLE r (LIKE big_r) PARTITION BY RANGE (k);
CREATE TABLE r_low PARTITION OF r FOR VALUES FROM (0) TO (250);
CREATE TABLE r_rest (p float8, gone int, lineage lineage, t int8range, k int);
ALTER TABLE r_rest DROP gone;
ALTER TABLE r ATTACH PARTITION r_rest DEFAULT;
CREATE TABLE s (LIKE big_s) PARTITION BY RANGE (k);
CREATE TABLE s_low PARTITION OF s FOR VALUES FROM (0) TO (250);
CREATE TABLE s_rest PARTITION OF s DEFAULT;
CREATE TABLE unlike (LIKE big_s) PARTITION BY RANGE (k);
CREATE TABLE unlike_low PARTITION OF unlike FOR VALUES FROM (0) TO (100);
CREATE TABLE unlike_rest PARTITION OF unlike DEFAULT;
INSERT INTO r TABLE big_r;
INSERT INTO s TABLE big_s;
INSERT INTO unlike TABLE big_s;
ANALYZE r, s, unlike;

\set query 'SELECT * FROM tp_except(NULL::r, NULL::s)'
\set whole 'SELECT * FROM tp_except(NULL::big_r, NULL::big_s)'
SELECT plan_of(:'query', '$^');
SELECT same_rows(:'query', :'whole'), same_rows(:'query' || 'WHERE p < 0.4', :'whole' || 'WHERE p < 0.4'),
       same_rows('SELECT * FROM tp_timeslice(tp_union(NULL::r, NULL::s), 9)',
                 'SELECT * FROM tp_timeslice(tp_union(NULL::big_r, NULL::big_s), 9)');

-- Not with other bounds, and not where pruning does better
SELECT plan_of('SELECT * FROM tp_except(NULL::r, NULL::unlike)', '$^') LIMIT 1;
SELECT plan_of(:'query' || 'WHERE k = 7', '$^');

-- Workers take a partition each.
SET LOCAL max_parallel_workers_per_gather = 2;
SET LOCAL parallel_setup_cost = 0;
SET LOCAL min_parallel_table_scan_size = 0;
SELECT plan_of('SELECT sum(p) FROM tp_except(NULL::r, NULL::s)', '$^') LIMIT 5;
SELECT same_rows(:'query', :'whole');
SET LOCAL max_parallel_workers_per_gather = 0;

-- The parent's privileges and policies count, and not the partitions'.
CREATE ROLE regress_tpset_reader;
GRANT SELECT ON r_low, r_rest, s TO regress_tpset_reader;
SET ROLE regress_tpset_reader;
SELECT error_of(:'query');
RESET ROLE;
REVOKE SELECT ON r_low, r_rest FROM regress_tpset_reader;
GRANT SELECT ON r, big_r, big_s TO regress_tpset_reader;
ALTER TABLE r_low ENABLE ROW LEVEL SECURITY;
SET ROLE regress_tpset_reader;
SELECT same_rows(:'query', :'whole');
RESET ROLE;
ALTER TABLE r ENABLE ROW LEVEL SECURITY;
CREATE POLICY few ON r USING (k % 100 = 0);
SET ROLE regress_tpset_reader;
SELECT same_rows(:'query', :'whole' || 'WHERE k % 100 = 0');
ROLLBACK;

\pset format unaligned
\pset tuples_only
BEGIN;
CREATE TABLE named AS SELECT 'key' || k AS k, t, lineage, p FROM big_s;
CREATE TABLE small AS TABLE big_s LIMIT 100;
ANALYZE named, small;
CREATE TABLE calls AS SELECT n, 'SELECT * FROM ' || call AS query FROM unnest(ARRAY[
    'tp_except(NULL::big_r, tp_union(NULL::big_s, NULL::small))',
    $$tp_union(NULL::named, 'SELECT ''key'' || k, t, lineage FROM big_r')$$,
    $$tp_union(tp_anti_join(NULL::big_r, NULL::big_s, 'r.k % 250 = s.k AND r.k <= s.k'), NULL::big_s)$$,
    $$tp_intersect(NULL::big_r, tp_distinct(NULL::small))$$]) WITH ORDINALITY v(call, n);
DO $$ DECLARE call calls; BEGIN
    FOR call IN TABLE calls LOOP EXECUTE format('CREATE TABLE serial_%s AS %s', call.n, call.query); END LOOP;
END $$;
CREATE VIEW verdict AS
    SELECT array_agg(same_rows(query, 'TABLE serial_' || n) ORDER BY n) FROM calls;

SET LOCAL max_parallel_workers_per_gather = 2;
SET LOCAL parallel_setup_cost = 0;
SET LOCAL min_parallel_table_scan_size = '64kB';
SELECT plan_of('SELECT sum(p) FROM tp_except(NULL::big_r, tp_union(NULL::big_s, NULL::small))');
SELECT array_agg(EXISTS (SELECT FROM plan_of('SELECT count(q::text) FROM (' || query || ') q') line WHERE line ~ 'Parallel Custom')) FROM calls;
TABLE verdict;

-- With little memory, without the leader, and without any worker
SET LOCAL work_mem = '64kB';
SET LOCAL parallel_leader_participation = off;
TABLE verdict;
RESET parallel_leader_participation;
SET LOCAL max_parallel_workers = 0;
TABLE verdict;
RESET max_parallel_workers;
RESET work_mem;

-- A single fact is not worth sharing out. A few are, even if each partition has to spill.
CREATE TABLE one AS SELECT 0 AS k, int8range(lower(t) + k * 1000, upper(t) + k * 1000) AS t, lineage FROM big_r;
CREATE TABLE four AS SELECT k % 4 AS k, int8range(lower(t) + k * 1000, upper(t) + k * 1000) AS t, lineage FROM big_r;
ANALYZE one, four;
SET LOCAL work_mem = '64kB';
SELECT plan_of('SELECT count(*) FROM tp_distinct(NULL::one)');
\set few 'SELECT count(*), sum(hashtext(q::text)) FROM tp_distinct(NULL::four) q'
SELECT trim(line) FROM plan_of(:'few', 'Sort Method', ', ANALYZE') line WHERE line ~ 'Sort Method';
:few \gset
SET LOCAL max_parallel_workers_per_gather = 0;
SELECT (count, sum) = (:count, :sum) FROM (:few) serial;
SET LOCAL max_parallel_workers_per_gather = 2;
RESET work_mem;

-- A Gather that is scanned again
SET LOCAL enable_material = off;
\set again 'SELECT n, total = (SELECT count(*) FROM serial_1) FROM (VALUES (1), (2)) v(n) LEFT JOIN (SELECT count(*) AS total FROM tp_except(NULL::big_r, tp_union(NULL::big_s, NULL::small))) x ON true'
SELECT count(*) FROM plan_of(:'again') line WHERE line ~ 'Nested Loop|Parallel Custom Scan .LAWA';
:again;

-- EXPLAIN counts the windows of all processes.
CREATE VIEW windows AS SELECT trim(line) FROM plan_of('SELECT count(*) FROM tp_union(NULL::big_r, NULL::big_s)', 'Windows Made', ', ANALYZE') line
    WHERE line ~ 'Windows';
CREATE TABLE counted AS TABLE windows;
SET LOCAL max_parallel_workers_per_gather = 0;
SELECT same_rows('TABLE counted', 'TABLE windows');
SET LOCAL max_parallel_workers_per_gather = 2;

-- An error in a worker is the query's error.
SELECT error_of($$SELECT count(*) FROM tp_union(NULL::big_r, 'SELECT k, nullif(t, ''[5,6)'') AS t FROM big_s')$$);

-- A parallel unsafe operand keeps the whole statement out of parallel mode, even when that is forced.
CREATE SEQUENCE counter;
CREATE TEMP TABLE private AS TABLE b;
SELECT count(set_config(name, 'on', true)) FROM pg_settings WHERE name IN ('force_parallel_mode', 'debug_parallel_query');
\set unsafe '$$SELECT * FROM b WHERE nextval(''counter'') > 0$$'
SELECT count(*) FROM tp_union(NULL::a, :unsafe);
SELECT count(*) FROM tp_union(NULL::a, :unsafe) WITH ORDINALITY;
SELECT count(*) FROM tp_anti_join(NULL::a, NULL::b, $$r.product = s.product AND nextval('counter') > 0$$);
WITH first AS MATERIALIZED (SELECT count(*) AS n FROM big_r) SELECT n, count(*) FROM first, tp_union(NULL::a, :unsafe) GROUP BY n;
SELECT count(*) FROM tp_union(NULL::a, NULL::private);
SELECT count(*) FROM tp_union(NULL::a, NULL::b);
ROLLBACK;

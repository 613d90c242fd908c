\pset format unaligned
\pset tuples_only
\set shown 'Filter|Index Cond|Subplans'
BEGIN;
CREATE INDEX ON big_r (k);
CREATE INDEX ON big_s (k);
SET LOCAL enable_bitmapscan = off;
SET LOCAL random_page_cost = 1;

-- Filters on facts go to the leaves. Those on the probability stay, as do those that name no period.
SELECT plan_of($$SELECT * FROM tp_except(NULL::big_r, tp_union(NULL::big_r, NULL::big_s))
                 WHERE k = 7 AND NOT upper_inf(t) AND p > 0.1$$, :'shown');

-- Parameters, in a generic plan too
SET LOCAL plan_cache_mode = force_generic_plan;
PREPARE one_fact(int) AS SELECT * FROM tp_union(NULL::big_r, NULL::big_s) WHERE k = $1;
SELECT plan_of('EXECUTE one_fact(7)', :'shown');
RESET plan_cache_mode;

-- Join clauses
CREATE TABLE wanted AS SELECT * FROM (VALUES (7), (NULL), (300)) v(k);
ANALYZE wanted;
\set joined 'SELECT * FROM wanted LEFT JOIN tp_union(NULL::big_r, NULL::big_s) USING (k)'
SELECT plan_of(:'joined', :'shown');
SELECT same_rows(:'joined', 'SELECT * FROM wanted LEFT JOIN (SELECT * FROM tp_union(NULL::big_r, NULL::big_s) OFFSET 0) u USING (k)');

-- In a join a filter follows the keys, but never enters a side that is padded.
\set left 'SELECT * FROM tp_left_join(''big_r'', ''big_s'', ''r.k = s.k'') AS (k int, k2 int, t int8range, p float8)'
SELECT plan_of(:'left' || ' WHERE k = 7 AND k2 IS NULL', :'shown');
SELECT same_rows(:'left' || ' WHERE k = 7 AND k2 IS NULL', 'SELECT * FROM (' || :'left' || ' OFFSET 0) j WHERE k = 7 AND k2 IS NULL');

-- A filter that tells equal facts apart would split one, and a volatile one would be asked twice.
CREATE TABLE numbers (k numeric, t int4range);
SELECT plan_of($$SELECT * FROM tp_distinct(NULL::numbers) WHERE k::text = '1.0' AND k IN (1, 2) AND k > random()$$, :'shown');

-- A row of NULLs IS NULL, wherever it is stored. Partition pruning would miss it.
CREATE TYPE couple AS (x int, y int);
CREATE TABLE couples (k couple, t int4range) PARTITION BY LIST (k);
CREATE TABLE couples_1 PARTITION OF couples FOR VALUES IN (NULL);
CREATE TABLE couples_2 PARTITION OF couples DEFAULT;
INSERT INTO couples VALUES (NULL, '[1,2)'), ('(,)', '[2,3)'), ('(1,)', '[3,4)');
SELECT * FROM tp_distinct(NULL::couples) WHERE k IS NULL ORDER BY t;

-- A time slice goes down to an index,
ALTER TABLE big_r ALTER t SET NOT NULL;
CREATE INDEX ON big_r USING gist (t);
CREATE INDEX ON big_s USING gist (t);
RESET enable_bitmapscan;
\set slice 'SELECT * FROM tp_timeslice(tp_except(NULL::big_r, tp_distinct(NULL::big_s)), 500)'
SELECT plan_of(:'slice', :'shown');
SELECT same_rows(:'slice', $$SELECT k, int8range(500, 501), lineage, p FROM tp_except(NULL::big_r, NULL::big_s) WHERE t @> 500::int8$$);

-- and to partition pruning, by the start or by the range itself, also at run time.
CREATE TABLE by_start (LIKE big_r) PARTITION BY RANGE (lower(t));
CREATE TABLE by_start_1 PARTITION OF by_start FOR VALUES FROM (MINVALUE) TO (300);
CREATE TABLE by_start_2 PARTITION OF by_start FOR VALUES FROM (300) TO (MAXVALUE);
CREATE TABLE by_range (LIKE big_s) PARTITION BY RANGE (t);
CREATE TABLE by_range_1 PARTITION OF by_range FOR VALUES FROM (MINVALUE) TO ('[300,301)');
CREATE TABLE by_range_2 PARTITION OF by_range FOR VALUES FROM ('[300,301)') TO (MAXVALUE);
INSERT INTO by_start TABLE big_r;
INSERT INTO by_range TABLE big_s;
SELECT plan_of('SELECT * FROM tp_timeslice(tp_union(NULL::by_start, NULL::by_range), 100)', 'Subplans');
SET LOCAL plan_cache_mode = force_generic_plan;
PREPARE slice(int8range) AS SELECT * FROM tp_timeslice(NULL::by_start, $1);
SELECT plan_of($$EXECUTE slice('[100,200)')$$, 'Subplans');
SELECT bool_and(same_rows(format('SELECT * FROM tp_timeslice(tp_union(NULL::by_start, NULL::by_range), %L)', at),
                          format('SELECT * FROM tp_timeslice(tp_union(NULL::big_r, NULL::big_s), %L)', at)))
FROM (VALUES ('299'), ('300'), ('[290,301)'), ('(,5)'), ('[990,)')) v(at);
ROLLBACK;

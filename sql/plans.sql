\pset format unaligned
\pset tuples_only
\set analyze ', ANALYZE, TIMING OFF, SUMMARY OFF, BUFFERS OFF'
-- Each column's role, the windows, the sorts, and no sort between two sweeps
SELECT plan_of('SELECT * FROM tp_union(NULL::c, tp_except(NULL::a, NULL::b))', '\w', :'analyze');

-- Nor between sweeps whose types differ in ways that keep the order
SELECT plan_of($$SELECT count(*) FROM tp_except('SELECT k::int8, t, lineage FROM big_r', tp_union(NULL::big_r, NULL::big_s))
                     AS (k int8, t int8range, p float8)$$, 'Computes');

-- Spilling, and the stock path
SET work_mem = '64kB';
SELECT plan_of('SELECT * FROM tp_distinct(NULL::big_r)', 'Sort Method', :'analyze') LIMIT 3 OFFSET 2;
RESET work_mem;
SELECT plan_of($$SELECT * FROM tp_union('SELECT 1.5, t FROM a', tp_distinct('SELECT p AS x, t FROM b')) AS (x float8, t int4range)$$);

-- What is not read is not computed: these events have no probability.
SELECT count(*) FROM tp_union('SELECT t, lineage FROM a', 'SELECT t, lineage FROM b') AS (t int4range, p float8);
SELECT plan_of('SELECT p FROM tp_distinct(NULL::a)', 'Computes') LIMIT 2;

-- Nothing can come of an empty first operand, so the second is never read.
SELECT plan_of($$SELECT * FROM tp_intersect('TABLE a LIMIT 0', NULL::b) AS (product text, t int4range, p float8)$$, '$^', :'analyze');

-- Operands in order are not sorted, the result's order is known, and LIMIT reads little.
BEGIN;
CREATE INDEX ON big_r (k, t);
CREATE INDEX ON big_s (k, t);
SELECT plan_of('SELECT * FROM tp_union(NULL::big_r, NULL::big_s) ORDER BY k, t LIMIT 3', '$^', :'analyze');
CREATE TABLE sorted AS SELECT 'key' || k AS k, t, lineage FROM big_r ORDER BY 1, 2;
CREATE INDEX ON sorted (k, t);
ANALYZE sorted;
SELECT plan_of('SELECT * FROM tp_union(NULL::sorted, NULL::sorted)');
ROLLBACK;
SELECT plan_of('SELECT * FROM tp_union(NULL::big_r, NULL::big_s) ORDER BY k, t');
SELECT plan_of('SELECT * FROM tp_union(NULL::a, NULL::b) ORDER BY product, t');

-- Estimates are within a factor of three.
CREATE FUNCTION pg_temp.is_estimated_well(query text) RETURNS bool LANGUAGE plpgsql AS $$
DECLARE
    plan jsonb;
BEGIN
    EXECUTE 'EXPLAIN (ANALYZE, VERBOSE, FORMAT JSON) ' || query INTO plan;
    RETURN (plan #>> '{0,Plan,Plan Rows}')::float8 / (plan #>> '{0,Plan,Actual Rows}')::float8 BETWEEN 1 / 3.0 AND 3;
END $$;
SELECT query, pg_temp.is_estimated_well(query) FROM (VALUES
    ('SELECT * FROM tp_union(NULL::big_r, NULL::big_s)'),
    ('SELECT * FROM tp_intersect(NULL::big_r, NULL::big_s)'),
    ('SELECT * FROM tp_except(NULL::big_r, NULL::big_s) WHERE k < 10'),
    ('SELECT k FROM tp_union(NULL::big_r, NULL::big_s) GROUP BY k'),
    ('SELECT * FROM tp_union(NULL::big_r, NULL::big_s) JOIN generate_series(1, 5) k USING (k)'),
    ('SELECT * FROM tp_distinct(NULL::big_r) UNION ALL SELECT * FROM tp_distinct(NULL::big_s)')) v(query);

-- A join's condition that an index can serve gives the same rows as the sweep alone.
\pset format unaligned
\pset tuples_only
\pset fieldsep '  ;  '
BEGIN;
-- Facts repeat, overlap, are NULL, and are spelt in two ways.
CREATE TABLE r AS
    SELECT nullif(i % 301, 0) * CASE WHEN i % 2 = 0 THEN 1.0 ELSE 1.00 END AS x, int4range(i % 7, i % 7 + 20) AS t,
           lineage('r' || i, 0.5) AS lineage
    FROM generate_series(1, 600) i;
CREATE TABLE s AS
    SELECT i * 7 % 1009 / 2.0 AS y, int4range(i % 23, i % 23 + 12) AS t, lineage('s' || i, 0.25) AS lineage
    FROM generate_series(1, 1200) i;
CREATE INDEX ON r (x);
CREATE INDEX ON s (y);
ANALYZE r, s;
SET LOCAL random_page_cost = 1;
\set band 's.y BETWEEN r.x - 0.5 AND r.x + 0.5'
SELECT plan_of(format('SELECT * FROM tp_anti_join(NULL::r, NULL::s, %L)', :'band'), 'Pairs|Index Cond');

CREATE FUNCTION pg_temp.agrees(call text, OUT is_paired bool, OUT same bool) LANGUAGE plpgsql AS $$
DECLARE
    query text := format('SELECT trim_scale(x), t, lineage FROM %s', call);
BEGIN
    is_paired := bool_or(line ~ 'Pairs') FROM plan_of(query, 'Pairs') line;
    EXECUTE 'CREATE TEMP TABLE paired AS ' || query;
    SET LOCAL tpset.enable_pair_join = off;
    same := same_rows(query, 'TABLE paired');
    SET LOCAL tpset.enable_pair_join = on;
    DROP TABLE paired;
END $$;
SELECT name, v.* FROM unnest('{semi_join,anti_join,sometime,never,throughout}'::text[]) name,
    pg_temp.agrees(format('tp_%s(NULL::r, NULL::s, %L)', name, :'band')) v;
SELECT name, v.* FROM unnest('{join,left_join,right_join,full_join}'::text[]) name,
    pg_temp.agrees(format('tp_%s(''r'', ''s'', %L) AS (x numeric, y numeric, t int4range, lineage lineage)', name, :'band')) v;

-- Rows that stay apart may be told apart.
SELECT * FROM pg_temp.agrees(format('tp_never(NULL::r, NULL::s, %L)', :'band' || ' AND scale(r.x) + s.y::int % 2 = 2'));
SELECT * FROM pg_temp.agrees(format('tp_query(%L) AS (x numeric, n int8, t int4range, lineage lineage)',
    format('SELECT x, count(y) FROM r LEFT JOIN s ON %s AND scale(x) + y::int %% 2 = 2 GROUP BY x', :'band')));

-- Rows that may differ when they are read again are read once.
SELECT * FROM pg_temp.agrees(format('tp_anti_join(''TABLE r LIMIT 500'', NULL::s, %L) AS (x numeric, t int4range, lineage lineage)', :'band'));
ROLLBACK;

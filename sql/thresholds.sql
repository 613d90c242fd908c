-- Joins on one inequality keep their rows in order of value. They must give the rows of the plain
-- path, and at each instant those of PostgreSQL.
CREATE SCHEMA thresholds;
SET search_path = thresholds, public;

CREATE TABLE r AS
    SELECT i % 37 AS id, nullif(i % 4, 3) AS k, nullif(i * 7 % 13, 5) AS v,
           (ARRAY['1.0', '1.00', '2.5', 'NaN', '-3', '7', NULL])[1 + i % 7]::numeric AS n,
           (ARRAY['-0', '0', '2.5', 'NaN', '-Infinity', '9'])[1 + i % 6]::float8 AS f,
           nullif(chr(97 + i * 5 % 9), 'c')::varchar AS w, date '2024-01-01' + i * 3 % 11 AS d,
           int4range(CASE WHEN i % 19 > 0 THEN i * 11 % 30 END,
                     CASE WHEN i % 17 > 0 THEN i * 11 % 30 + i % 9 END) AS t
    FROM generate_series(1, 60) i;
CREATE TABLE s AS
    SELECT i AS id, nullif(i % 5, 3) AS k, nullif(i * 5 % 14, 6)::int8 AS v,
           (ARRAY['1', '2.50', '-4', 'NaN', '8'])[1 + i % 5]::numeric AS n,
           (ARRAY['0', 'NaN', '3', '-1'])[1 + i % 4]::float4 AS f, chr(97 + i * 7 % 8) AS w,
           timestamp '2024-01-01' + i * 17 % 20 * interval '12 hours' AS d,
           int4range(3 + i * 13 % 29, CASE WHEN i <> 11 THEN 3 + i * 13 % 29 + i % 6 END) AS t
    FROM generate_series(1, 40) i;
CREATE TABLE u AS
    SELECT r.*, (ARRAY[a, a | b, a & b, a, a & (!b), (a | b) & (!a) & (!b), b])[1 + (id + coalesce(v, 0)) % 7] AS lineage
    FROM r, lineage('a' || id % 20, 0.5) a, lineage('b' || id % 3, 0.5) b;
ANALYZE r, s, u;

CREATE FUNCTION uses_threshold(query text) RETURNS bool LANGUAGE sql
    RETURN EXISTS (SELECT FROM plan_of(query) line WHERE line ~ 'TPThreshold');

CREATE FUNCTION rows_of(query text, fast bool) RETURNS text[] LANGUAGE plpgsql AS $$
DECLARE
    found_rows text[];
BEGIN
    PERFORM set_config('tpset.enable_running_state', fast::text, true);
    EXECUTE format('SELECT array_agg(q::text ORDER BY q::text) FROM (%s) q', query) INTO found_rows;
    RESET tpset.enable_running_state;
    RETURN found_rows;
END $$;

CREATE FUNCTION as_plain(query text) RETURNS bool LANGUAGE sql
    RETURN rows_of(query, true) = rows_of(query, false);

-- For a query of r and s with one integer column. The last check reads u in the place of r.
CREATE FUNCTION verdict(query text, OUT threshold bool, OUT as_plain bool, OUT as_postgres bool,
                        OUT uncertain bool) LANGUAGE plpgsql AS $$
DECLARE
    call text := format('SELECT * FROM tp_query(%L) x(a int, t int4range)', query);
BEGIN
    threshold := uses_threshold(call);
    as_plain := as_plain(call);
    as_postgres := rows_of(format('SELECT a, i FROM (%s) x, generate_series(-1, 42) i WHERE t @> i', call), true)
        = rows_of(format('SELECT DISTINCT x.*, i FROM generate_series(-1, 42) i, LATERAL (
                              WITH r AS (SELECT * FROM r WHERE t @> i),
                                   s AS (SELECT * FROM s WHERE t @> i) %s) x', query), true);
    IF query !~ '^SELECT count' THEN
        uncertain := as_plain(format(
            'SELECT * FROM tp_query(%L) x(a int, t int4range, lineage lineage, p float4)',
            replace(query, 'FROM r ', 'FROM u r ')));
    END IF;
END $$;

-- Each form with each operator.
SELECT form, bool_and(threshold) AS threshold, every(as_plain IS TRUE) AS as_plain,
       every(as_postgres IS TRUE) AS as_postgres, every(uncertain IS TRUE) AS uncertain
FROM unnest(ARRAY[
    'v ? ANY (SELECT v FROM s)',
    'v ? ALL (SELECT v FROM s)',
    'v ? ALL (SELECT v FROM s WHERE s.k = r.k)',
    'NOT v ? ANY (SELECT v FROM s)',
    'EXISTS (SELECT FROM s WHERE s.v ? r.v AND s.k = r.k)',
    'NOT EXISTS (SELECT FROM s WHERE s.v ? r.v)',
    'NOT EXISTS (SELECT FROM s WHERE r.v ? s.v AND s.k IS NOT DISTINCT FROM r.k)',
    'EXISTS (SELECT FROM s WHERE 9 - r.v ? s.v * 2 AND s.id % 2 = r.id % 2)',
    'n ? ALL (SELECT n FROM s)',
    'v ? ANY (SELECT n FROM s)',
    'f ? ALL (SELECT f FROM s)',
    'w ? ALL (SELECT w COLLATE "C" FROM s)',
    'd ? ANY (SELECT d FROM s)',
    'ARRAY[k, v] ? ALL (SELECT ARRAY[k, id] FROM s)',
    'v ? (SELECT avg(v) FROM s)',
    '(SELECT 0.5 * max(v) FROM s) ? v',
    'v ? (SELECT avg(v) FROM s WHERE s.k = r.k)',
    'v / 4 ? (SELECT count(*) FROM s WHERE s.k = r.k)',
    '(v ? (SELECT sum(v) FROM s WHERE s.k = r.k)) IS NOT FALSE',
    'k = 1 OR EXISTS (SELECT FROM s WHERE s.v ? r.v)',
    'v ? (SELECT avg(v) FROM s) AND id ? (SELECT min(id) FROM s)'
]) WITH ORDINALITY f(form, place), unnest('{<,<=,>,>=}'::text[]) op,
    verdict('SELECT id FROM r WHERE ' || replace(form, '?', op))
GROUP BY place, form ORDER BY place;

-- Duplicates are kept where they count, and other joins stay as they are.
SELECT query, v.* FROM unnest(ARRAY[
    'SELECT count(*)::int FROM r WHERE v > ANY (SELECT v FROM s)',
    'SELECT count(*)::int FROM r WHERE v > (SELECT avg(v) FROM s)',
    'SELECT count(*)::int FROM r, (SELECT k, max(v) FROM s GROUP BY k) m WHERE r.k = m.k AND v < max',
    'SELECT count(*)::int FROM r WHERE n > (SELECT avg(v) FROM s) AND NOT EXISTS (SELECT FROM s WHERE s.id = r.id)',
    'SELECT count(*)::int FROM r JOIN s USING (k) GROUP BY k HAVING sum(r.v) > (SELECT sum(v) * 0.5 FROM s)',
    'SELECT r.id FROM r JOIN s USING (k) WHERE r.v + s.v > (SELECT avg(v) FROM s)',
    'SELECT r.id FROM r JOIN s ON r.v > s.v AND s.id > 9',
    'SELECT r.id FROM r LEFT JOIN s ON r.k = s.k WHERE r.v > s.v',
    'SELECT count(*)::int FROM r JOIN s ON r.v > s.v',
    'SELECT count(*)::int FROM r, (SELECT k, max(v) FROM s GROUP BY k) m WHERE v < max',
    'SELECT r.id + s.id FROM r JOIN s ON r.v > s.v',
    'SELECT r.id FROM r LEFT JOIN s ON r.v > s.v',
    'SELECT r.id FROM r LEFT JOIN s ON r.k = s.k WHERE r.v > coalesce(s.v, 3)',
    'SELECT id FROM r WHERE v <> ANY (SELECT v FROM s)',
    'SELECT id FROM r WHERE EXISTS (SELECT FROM s WHERE s.v > r.v AND s.id < r.id)',
    'SELECT id FROM r WHERE EXISTS (SELECT FROM s WHERE s.v > r.v + s.k)',
    'SELECT id FROM r WHERE d::timestamptz > ANY (SELECT d FROM s)'
]) query, verdict(query) v;

-- The calls, also over other kinds of time. An uncertain s needs all its rows.
CREATE VIEW dense_u AS
    SELECT id, k, v, numrange(lower(t) / 2.0, upper(t) / 2.0, '(]') AS t, lineage FROM u;
CREATE VIEW dense_s AS SELECT k, v, numrange(lower(t) / 2.0, upper(t) / 2.0, '[]') AS t FROM s;
CREATE VIEW few AS SELECT id, k, v, t, lineage FROM u;
SELECT name, operands, condition, uses_threshold(call), as_plain(call)
FROM unnest('{tp_semi_join,tp_anti_join}'::text[]) name,
     (VALUES ('''few'', ''s''', 'int4range'), ('''dense_u'', ''dense_s''', 'numrange'),
             ('''few'', ''few''', 'int4range')) o(operands, type),
     unnest(ARRAY['r.v > s.v', 's.v >= r.v AND r.k = s.k']) condition,
     format('SELECT * FROM %s(%s, %L) x(id int, k int, v int, t %s, lineage lineage, p float4)',
            name, operands, condition, type) call
ORDER BY 1, 2, 3;

SELECT plan_of($$SELECT * FROM tp_query('SELECT id FROM r WHERE v > (SELECT avg(v) FROM s)')
                 x(id int, t int4range)$$, 'Operation|Join Filter');

-- A value is computed only for a row that meets one of the other side.
SELECT * FROM tp_anti_join($$VALUES (0, int4range(0, 5)), (2, int4range(3, 9))$$,
                           $$VALUES (1, int4range(6, 8)), (0, int4range(20, 30))$$,
                           '10 / r.column1 > 1 / s.column1') x(column1 int, column2 int4range)
ORDER BY 1, 2;

-- Conditions that the planner folds.
SELECT query, v.* FROM unnest(ARRAY[
    'SELECT id FROM r WHERE v + NULL::int > ALL (SELECT v FROM s)',
    'SELECT id FROM r WHERE EXISTS (SELECT FROM s WHERE s.v > r.v AND s.k = coalesce(1, r.k))'
]) query, verdict(query) v;

-- Slices, rescans, an index that finds the pairs, and workers.
\set all 'tp_query(''SELECT id FROM u WHERE v >= ALL (SELECT v FROM s WHERE s.k = u.k)'')'
\set above 'tp_query(''SELECT id FROM u WHERE v > (SELECT avg(v) FROM s)'')'
SELECT as_plain(format('SELECT * FROM tp_timeslice(%s, int4range(9, 17)) x(id int, t int4range, p float4)', q)),
       as_plain(format('SELECT * FROM %s x(id int, t int4range, p float4) WHERE t && int4range(9, 17)', q)),
       as_plain(format('SELECT i, x.* FROM generate_series(0, 30, 5) i,
                        LATERAL tp_timeslice(%s, i) x(id int, t int4range, p float4)', q))
FROM unnest(ARRAY[:'all', :'above']) q;

CREATE TABLE large AS SELECT i % 500 AS k, i % 17 AS v, int4range(i % 31, i % 31 + 9) AS t
    FROM generate_series(1, 20000) i;
CREATE INDEX ON large (k);
CREATE TABLE one AS SELECT 7 AS k, 15 AS v, int4range(0, 50) AS t;
ANALYZE large, one;
\set probe 'SELECT * FROM tp_anti_join(''one'', ''large'', ''r.k = s.k AND r.v < s.v'') x(k int, v int, t int4range)'
SELECT as_plain(:'probe'), EXISTS (SELECT FROM plan_of(:'probe', 'Pairs') l WHERE l ~ 'Pairs') AS paired;

SET max_parallel_workers_per_gather = 2;
SET parallel_setup_cost = 0;
SET parallel_tuple_cost = 0;
SET min_parallel_table_scan_size = 0;
SET tpset.enable_pair_join = off;
\set wide 'SELECT * FROM tp_anti_join(''large'', ''large'', ''r.k = s.k AND r.v < s.v'') x(k int, v int, t int4range)'
SELECT as_plain(:'wide'), EXISTS (SELECT FROM plan_of(:'wide') l WHERE l ~ 'Parallel.*TPThreshold') AS parallel;

SET client_min_messages = warning;
DROP SCHEMA thresholds CASCADE;

-- The calls that look across time. across_time_worlds.sql checks them against their definitions;
-- here are their forms, plans, extremes and errors.
\pset format unaligned
\pset tuples_only
\pset fieldsep '  ;  '
SET datestyle = iso;
SET intervalstyle = postgres;
SET timezone = 'Europe/Zurich';

--
-- tp_shift and tp_widen neither cut nor merge. Empty and impossible rows are left out.
--
CREATE TEMP TABLE hits (k text, t int4range, l lineage, p float8);
INSERT INTO hits VALUES ('x', '[0,3)', 'a', 0.5), ('x', '[0,3)', 'a', 0.5), ('x', '[2,5)', 'b:0.6', NULL),
                        (NULL, '[8,)', 'c', 0.7), ('x', 'empty', 'd', 1), ('x', '[0,9)', 'e', 0);
SELECT * FROM tp_shift(NULL::hits, -10);
SELECT * FROM tp_widen(NULL::hits, -3, 0);
SELECT k, t FROM tp_widen(NULL::hits, 'infinity', 1);
SELECT plan_of('SELECT k, t FROM tp_shift(NULL::hits, 1)', 'Empty|Windows', ', ANALYZE, TIMING OFF, SUMMARY OFF');
SELECT t, p FROM tp_query($$SELECT FROM tp_widen('SELECT DISTINCT * FROM hits', 0, 12) HAVING count(*) >= 2$$)
    AS (t int4range, p float8) ORDER BY t;
-- The distance is evaluated for each scan.
SELECT by, min(lower(t)) FROM unnest('{1, 20}'::int[]) by, tp_shift(NULL::hits, by) GROUP BY 1 ORDER BY 1;

CREATE TYPE pg_temp.times AS RANGE (subtype = time);
CREATE TYPE pg_temp.zoned AS RANGE (subtype = timetz);
CREATE TYPE pg_temp.reals AS RANGE (subtype = float4);
CREATE TYPE pg_temp.places AS RANGE (subtype = inet);
CREATE TYPE pg_temp.words AS RANGE (subtype = text, collation = "C");
CREATE DOMAIN pg_temp.digit AS int CHECK (VALUE BETWEEN 0 AND 9);
CREATE TYPE pg_temp.digits AS RANGE (subtype = pg_temp.digit);

-- A call over one row.
CREATE FUNCTION pg_temp.over(call text, type text, t text, arguments text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    result text;
BEGIN
    EXECUTE format('SELECT coalesce(string_agg(t::text, '' ''), ''no row'') FROM %s(%L, %s) AS (t %s)',
                   call, format('SELECT %L::%s', t, type), arguments, type) INTO result;
    RETURN result;
EXCEPTION WHEN OTHERS THEN
    RETURN SQLSTATE || ' ' || SQLERRM;
END $$;

SELECT call, t, arguments, pg_temp.over(call, type, t, arguments) FROM (VALUES
    ('tp_shift', 'daterange', '[2024-02-28,2024-02-29)', $$'1 year'$$),
    ('tp_shift', 'daterange', '[-infinity,2024-03-31)', $$'-1 month'$$),
    ('tp_shift', 'daterange', '[5874896-01-31,5874896-03-31)', $$'1 month'$$),
    ('tp_shift', 'tstzrange', '(2024-03-30 12:00,2024-03-31 12:00]', $$'1 day'$$),
    ('tp_shift', 'tstzrange', '(2024-03-30 12:00,2024-03-31 12:00]', $$'24 hours'$$),
    ('tp_shift', 'int8range', '[-9223372036854775808,-9223372036854775807)', '18446744073709551614'),
    ('tp_shift', 'pg_temp.zoned', '[10:00+02,11:00+01]', $$'1 hour'$$),
    ('tp_shift', 'pg_temp.reals', '[1,2)', '0.5'),
    ('tp_widen', 'pg_temp.places', '[10.0.0.5,10.0.0.9]', '2, 3'),
    ('tp_widen', 'numrange', '[1,3]', '-1, -1'),
    ('tp_widen', 'numrange', '[1,3)', '-1, -1'),
    ('tp_widen', 'tsrange', '[2024-01-01,2024-01-02)', $$'0', 'infinity'$$),
    -- A stretch that is too short for the sum to matter raises no error.
    ('tp_held', 'int4range', '[2147483640,2147483647)', '100'),
    ('tp_lasting', 'int4range', '[2147483640,)', '100'),
    ('tp_lasting', 'tstzrange', '[2024-01-01,2025-01-01)', $$'178000000 years'$$),
    ('tp_held', 'numrange', '[0,10]', '10'),
    ('tp_held', 'numrange', '(0,10]', '10'),
    ('tp_lasting', 'numrange', '(0,10)', '10'),
    ('tp_held', 'int4range', '(,5)', $$'infinity'$$),
    ('tp_held', 'int4range', '[5,)', $$'infinity'$$),
    ('tp_lasting', 'daterange', '[2024-01-01,infinity)', $$'infinity'$$),
    -- Errors.
    ('tp_held', 'int4range', '[2147483640,)', '100'),
    ('tp_shift', 'int4range', '[0,2147483647)', '1'),
    ('tp_widen', 'int8range', '[-9223372036854775808,0)', '1, 0'),
    ('tp_shift', 'daterange', '[2024-01-01,)', '2147483647'),
    ('tp_shift', 'tsrange', '[2024-01-01,)', $$'300000 years'$$),
    ('tp_shift', 'tstzrange', '[2024-01-01,)', $$'-7000 years'$$),
    ('tp_shift', 'numrange', '[9e131071,)', '9e131071'),
    ('tp_shift', 'pg_temp.reals', '[1,2)', '1e39'),
    ('tp_shift', 'pg_temp.times', '[22:00,23:00)', $$'2 hours'$$),
    ('tp_shift', 'pg_temp.digits', '[1,5)', '5'),
    ('tp_shift', 'int4range', '[0,1)', '0.5'),
    ('tp_held', 'daterange', '[2024-01-01,)', $$'36 hours'$$),
    ('tp_held', 'int4range', '[0,1)', '-1'),
    ('tp_shift', 'numrange', '[0,1)', $$'NaN'$$),
    ('tp_widen', 'int4range', '[0,1)', '1, NULL'),
    ('tp_lasting', 'tsrange', '[2024-01-01,)', '15'),
    ('tp_shift', 'pg_temp.words', '[a,b)', '1'),
    ('tp_shift', 'int4range', NULL, '1')
) line (call, type, t, arguments);

--
-- tp_held and tp_lasting
--
CREATE TEMP TABLE frames AS
    SELECT int4range(5 * i, 5 * i + 5) AS t, lineage('f' || i) AS l, CASE i WHEN 0 THEN 0.9 ELSE 0.2 END::float8 AS p
    FROM generate_series(0, 4) i;
SELECT t, lineage_formula(l), p FROM tp_held(NULL::frames, 10) ORDER BY t;
SELECT t, p FROM tp_lasting(NULL::frames, 15) ORDER BY t;
SELECT probability(lineage_or(l)) FROM tp_lasting(NULL::frames, 15);

-- Twenty in a row of 600, against a dynamic program over the length of the current run. It needs
-- hardly any memory.
TRUNCATE frames;
INSERT INTO frames SELECT int4range(i, i + 1), lineage('f' || i), 0.7 + 0.2 * sin(i) FROM generate_series(1, 600) i;
SET tpset.probability_mem = '1MB';
WITH RECURSIVE step (i, runs, reached) AS (
    SELECT 1, 1::float8 || array_fill(0::float8, '{19}'), 0::float8
    UNION ALL
    SELECT i + 1, (1 - p) * (1 - reached) || ARRAY(SELECT run * p FROM unnest(runs[:19]) run), reached + runs[20] * p
    FROM step JOIN frames ON lower(t) = i)
SELECT max(reached), (SELECT probability(lineage_or(l)) FROM tp_lasting(NULL::frames, 20)),
       (SELECT probability(lineage_or(l)) FROM tp_held(NULL::frames, 19))
FROM step;
RESET tpset.probability_mem;

--
-- tp_states
--
CREATE TEMP TABLE log (state numeric, at int, "Door" text, l lineage);
INSERT INTO log VALUES (1, 0, 'front', 'a:0.5'), (2, 5, 'front', 'b:0.2'), (1, 9, 'front', 'c:0.5'),
                       (1, 0, NULL, 'true'), (1.0, 3, NULL, 'true'), (2, 6, NULL, 'true'), (NULL, 6, NULL, 'true');
SELECT door, state::int, t, lineage_formula(l), p FROM tp_states(NULL::log, 'AT', '"Door"')
    AS (state numeric, door text, t int4range, l lineage, p float8) ORDER BY 1, 2, 3;
SELECT state::int, t FROM tp_states('SELECT at, state FROM log WHERE "Door" IS NULL', 'at', ' ', 2)
    AS (state numeric, t int4range) ORDER BY 2, 1;
SELECT * FROM tp_query($$SELECT state FROM tp_states('log', 'at', '"Door"') WHERE "Door" = 'front' AND state = 2$$)
    AS (state int, t int4range, p float8) ORDER BY t;

-- One of the alternatives of a choice is true, so each frame hides all before it.
SELECT max(length(lineage_formula(l))) < 60, count(*) FROM tp_states($$
    SELECT i, label, tp_choice('frame' || i, 0.5) OVER (PARTITION BY i ORDER BY label)
    FROM generate_series(1, 500) i, unnest('{cat, dog}'::text[]) label
$$, 'i', '') AS (label text, t int4range, l lineage);

SELECT error_of(format('SELECT * FROM tp_states(%s) AS (t int4range, p float8)', arguments)) FROM (VALUES
    ($$'log', 'when', ''$$), ($$'log', 'at', 'door'$$), ($$'log', 'at', 'at'$$), ($$'log', 'at + 1', ''$$),
    ($$'log', '', ''$$), ($$'log', 'at', 'state,'$$), ($$'log', NULL, ''$$), ($$'log', 'at', NULL$$),
    ($$'log', '"Door"', ''$$), ($$'hits', 'k', ''$$), ($$'SELECT 1 AS a, 2 AS a', 'a', ''$$),
    ($$'SELECT NULL::int AS a', 'a', ''$$), ($$'SELECT 1 AS a', 'a', '', -1$$), ($$'SELECT 1 AS a', 'a', '', NULL$$),
    ($$'SELECT 2147483647 AS a', 'a', '', 1$$)) line (arguments);

--
-- tp_nearest
--
CREATE TEMP TABLE said (n int, t numrange);
CREATE TEMP TABLE turns (speaker text, t numrange);
INSERT INTO said VALUES (1, '[0.2,0.6)'), (2, '[0.8,1.6)'), (3, '[3.05,3.05]'), (4, '[4.1,4.1]'), (5, '[9,10)'), (5, '[9,10)');
INSERT INTO turns VALUES ('A', '[0,1.0)'), ('B', '[0.9,2.5)'), ('A', '[3.6,4.1]'), ('C', '(4.1,5)');
SELECT * FROM tp_nearest(NULL::said, NULL::turns, 'true', 1) AS (n int, speaker text, t numrange) ORDER BY 1, 2;
-- A filter on s's facts tests the winner; the condition chooses among the rows.
SELECT n FROM tp_nearest(NULL::said, NULL::turns, 'true', 1) AS (n int, speaker text, t numrange) WHERE speaker = 'A' ORDER BY 1;
SELECT n, speaker FROM tp_nearest(NULL::said, NULL::turns, $$speaker = 'A'$$, 'infinity') AS (n int, speaker text, t numrange) ORDER BY 1;
-- Lengths are compared exactly, whatever their size.
SELECT side FROM tp_nearest('SELECT numrange(0, 1)',
                            $$VALUES ('left', numrange(-9, -1 - 1e-30)), ('right', numrange(2 + 2e-30, 9))$$, 'true', 5)
    AS (side text, t numrange);
SELECT side FROM tp_nearest('SELECT int8range(-1, 0)',
                            $$VALUES ('left', int8range(NULL, -9223372036854775807)), ('right', int8range(9223372036854775807, NULL))$$,
                            'true', 'infinity') AS (side text, t int8range);
SELECT error_of($$SELECT * FROM tp_nearest(NULL::said, NULL::turns, 'true', -1) AS (n int, speaker text, t numrange)$$);
SELECT pg_temp.over('tp_nearest', 'pg_temp.words', '[a,b)', $$'SELECT pg_temp.words(''c'', ''d'')', 'true', 0$$);

--
-- What reaches the tables
--
CREATE TEMP TABLE plain (k int, v int, t int4range);
CREATE TEMP TABLE changes (k int, v int, at int);
SELECT DISTINCT call, trim(line)
FROM (VALUES ($$tp_shift('plain', 7)$$), ($$tp_widen('plain', 3, 7)$$), ($$tp_held('plain', 7)$$), ($$tp_lasting('plain', 7)$$),
             ($$tp_states('changes', 'at', 'k')$$), ($$tp_states('changes', 'at', 'k', 7)$$)) calls (call),
     plan_of(format('SELECT * FROM tp_timeslice(%s, int4range(100, 110)) AS (k int, v int, t int4range) WHERE k = 1 AND v = 2', call),
             'Filter') line
WHERE line ~ 'k = 1' AND line !~ 'tp_source_period' ORDER BY 1;
SELECT plan_of($$SELECT * FROM tp_nearest(NULL::plain, NULL::plain, 'r.k = s.k', 7)
                 AS (k int, v int, s_k int, s_v int, t int4range) WHERE k = 1 AND v = 2 AND s_v = 3$$, 'Filter');

-- Time outside a slice cannot overflow.
INSERT INTO plain VALUES (1, 1, '[0,2147483647)');
SELECT t FROM tp_timeslice(tp_shift(NULL::plain, 10), int4range(5, 15));

-- The same rows by any plan: in parallel, by a stock sort, and where an index could find pairs.
CREATE TABLE big_log AS SELECT k, k % 3 + lower(t) % 2 AS v, lower(t) AS at, CASE WHEN upper(t) % 3 > 0 THEN 'true' ELSE lineage END AS l FROM big_r;
CREATE TABLE few AS SELECT * FROM big_r WHERE k = 7;
CREATE TABLE indexed AS TABLE big_s;
CREATE INDEX ON indexed USING gist (t);
CREATE INDEX ON indexed (k, t);
ANALYZE big_log, few, indexed;
CREATE FUNCTION pg_temp.digest(query text, settings text) RETURNS text LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
    digest text;
BEGIN
    EXECUTE settings;
    EXECUTE format('SELECT count(*) || '' '' || sum(hashtext(q::text)) FROM %s q', query) INTO digest;
    RAISE EXCEPTION '%', digest;
EXCEPTION WHEN raise_exception THEN
    RETURN SQLERRM;
END $$;
SELECT count(DISTINCT pg_temp.digest('(SELECT * FROM ' || call || ')', settings)) FROM (VALUES
    ('tp_union(tp_shift(NULL::big_r, 5), tp_widen(tp_distinct(NULL::big_s), 1, 1))'),
    ('tp_except(tp_held(NULL::big_r, 3), tp_lasting(NULL::big_s, 5))'),
    ($$tp_states('big_log', 'at', 'k', 20) AS (k int, v int8, t int8range, l lineage)$$),
    ($$tp_held(tp_states('big_log', 'at', 'k'), 5) AS (k int, v int8, t int8range, l lineage)$$),
    ($$tp_nearest(NULL::few, NULL::indexed, 'r.k = s.k', 20) AS (k int, s_k int, t int8range, l lineage)$$),
    ($$tp_nearest(NULL::big_r, NULL::big_s, 'r.k = s.k', 5) AS (k int, s_k int, t int8range, l lineage)$$)
) calls (call), (VALUES
    ('SET LOCAL tpset.enable_pair_join = off'), ('SET LOCAL tpset.enable_tuned_sort = off'), ('SET LOCAL enable_seqscan = off'),
    ('SET LOCAL max_parallel_workers_per_gather = 2; SET LOCAL parallel_setup_cost = 0; SET LOCAL parallel_tuple_cost = 0;
      SET LOCAL min_parallel_table_scan_size = 0')) ways (settings)
GROUP BY call;
DROP TABLE big_log, few, indexed;

--
-- tp_buckets in a query: the part is the time.
--
SELECT * FROM tp_query($$SELECT * FROM plain, tp_buckets(t * int4range(5, 25), 10)$$)
    AS (k int, v int, bucket int4range, t int4range) ORDER BY t;
SELECT * FROM tp_query($$SELECT lower(bucket), count(k) FROM tp_buckets(int4range(-10, 10), 5) LEFT JOIN plain ON true GROUP BY 1$$)
    AS (start int, n int8, t int4range) ORDER BY t;
-- A slice closes an open end.
SELECT bucket, t, p FROM tp_timeslice(tp_query('SELECT bucket FROM hits, tp_buckets(t, 10) WHERE k IS NULL'), int4range(0, 15))
    AS (bucket int4range, t int4range, p float8) ORDER BY t;

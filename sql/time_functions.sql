-- tp_length, tp_buckets, tp_time_avg and tp_episode.
\pset format unaligned
\pset tuples_only
\pset fieldsep '  ;  '
SET datestyle = iso;
SET intervalstyle = postgres;
SET timezone = 'Europe/Zurich';

CREATE TYPE pg_temp.floats AS RANGE (subtype = float8);
CREATE TYPE pg_temp.times AS RANGE (subtype = time);
CREATE TYPE pg_temp.days AS RANGE (subtype = date);
CREATE TYPE pg_temp.words AS RANGE (subtype = text, collation = "C");
CREATE FUNCTION pg_temp.letters_between(a text, b text) RETURNS float8 IMMUTABLE RETURN ascii(a) - ascii(b);
CREATE TYPE pg_temp.letters AS RANGE (subtype = text, collation = "C", subtype_diff = pg_temp.letters_between);

--
-- tp_length
--
SELECT tp_length(int4range(-3, 4, '[]')), tp_length(numrange(0.5, 2, '()')), tp_length(numrange(1, 1, '[]')),
       tp_length(daterange('1999-12-30', '2000-03-01')), tp_length(tsrange('1999-12-31 23:59:58.5', '2000-01-01'));
-- The clocks go forward on this day.
SELECT tp_length(tstzrange('2024-03-31', '2024-04-01')) / 3600;
-- Bounds are subtracted before they are rounded, and nothing overflows.
SELECT tp_length(int8range(9223372036854775800, 9223372036854775807)), tp_length(int4range(-2147483648, 2147483647)),
       tp_length(int8range(-9223372036854775808, 9223372036854775807)) = 2 ^ 64;
SELECT tp_length('empty'::int4range), tp_length(int4range(1, NULL)), tp_length(daterange('-infinity', '2024-01-01')),
       tp_length(numrange(0, 'infinity')), tp_length(tsrange('infinity', NULL)), tp_length(NULL::int4range);
SELECT tp_length('{[1,3), [5,9)}'::int4multirange), tp_length('{}'::datemultirange), tp_length('{[1,3), [5,)}'::nummultirange);
SELECT tp_length(pg_temp.floats(1, 1.5)), tp_length(pg_temp.times('08:00', '08:01')),
       tp_length(pg_temp.days('2024-02-01', '2024-03-01')), tp_length(pg_temp.letters('a', 'd'));
SELECT error_of($$SELECT tp_length(pg_temp.words('a', 'd'))$$);

--
-- tp_buckets
--
SELECT * FROM tp_buckets(int4range(-12, 10), 10);
SELECT * FROM tp_buckets(numrange(1, 2, '(]'), 0.5);
SELECT * FROM tp_buckets(daterange('1999-12-25', '1999-12-30'), '1 week');
SELECT * FROM tp_buckets(daterange('2024-02-10', '2024-04-10'), '1 month', '2024-01-31');
SELECT bucket, tp_length(part) / 3600 FROM tp_buckets(tstzrange('2024-10-26 12:00', '2024-10-28'), '1 day');
SELECT * FROM tp_buckets(pg_temp.times('08:50', '09:10'), '1 hour');
SELECT * FROM tp_buckets(pg_temp.floats(-0.25, 0.25), 0.5);
SELECT * FROM tp_buckets(numrange(1e30, 1e30 + 1), 7);
SELECT bucket FROM tp_buckets(int8range(9223372036854775805, 9223372036854775807), 1, -9223372036854775808);
SELECT count(*) FROM (VALUES ('empty'::tsrange), (NULL), ('[infinity,)')) v(t), tp_buckets(t, '1 day');

-- By the definition: bucket k is [origin + k * width, origin + (k + 1) * width). Gives the number
-- of parts, and then of those that differ in FROM, in a Function Scan and in a select list.
CREATE FUNCTION pg_temp.check_buckets(type text, point text, width text, origin text, given bool) RETURNS text
LANGUAGE plpgsql AS $$
DECLARE
    call text := format('tp_buckets(t, %s%s)', width, CASE WHEN given THEN ', ' || origin END);
    verdict text;
BEGIN
    EXECUTE format($q$
        WITH ranges AS (SELECT i, %1$s(a, b, (ARRAY['[)', '[]', '(]', '()'])[i %% 4 + 1]) AS t
                        FROM generate_series(1, 40) i,
                             LATERAL (SELECT min(%2$s), max(%2$s) FROM (VALUES (i * 37 %% 61), (i * 11 %% 59)) v(n)) x(a, b)),
             grid AS (SELECT %1$s((%4$s + k * %3$s)::%6$s, (%4$s + (k + 1) * %3$s)::%6$s) AS bucket
                      FROM generate_series(-2000, 2000) k),
             wanted AS (SELECT i, bucket, bucket * t FROM ranges JOIN grid ON bucket && t),
             found AS (SELECT 1 AS way, i, b.bucket, part FROM ranges, %5$s b
                       UNION ALL SELECT 2, i, bucket, part FROM ranges, %5$s WITH ORDINALITY
                       UNION ALL SELECT 3, i, (b).* FROM (SELECT i, %5$s AS b FROM ranges) x),
             thrice AS (SELECT way, wanted.* FROM wanted, generate_series(1, 3) way)
        SELECT (SELECT count(*) > 30 FROM wanted) || ' ' || count(*)
        FROM ((TABLE found EXCEPT ALL TABLE thrice) UNION ALL (TABLE thrice EXCEPT ALL TABLE found)) differ
    $q$, type, point, width, origin, call, (SELECT rngsubtype::regtype FROM pg_range WHERE rngtypid = type::regtype))
    INTO verdict;
    RETURN verdict;
END $$;

SELECT type, width, pg_temp.check_buckets(type, point, width, origin, given) FROM (VALUES
    ('int4range', 'n - 30', '7', '0', false),
    ('int8range', 'n - 30', '4', '-5', true),
    ('numrange', '(n - 30) / 4.0', '1.5', '0', false),
    ('numrange', '(n - 30) / 4.0', '0.25', '3.1', true),
    ('pg_temp.floats', '(n - 30) / 10.0', '0.1::float8', '0', false),
    ('daterange', $$date '1999-12-01' + n$$, '3', $$date '2000-01-01'$$, false),
    ('daterange', $$date '1999-12-01' + n$$, '14', $$date '2000-01-03'$$, false),
    ('daterange', $$date '1999-01-01' + 20 * n$$, $$interval '3 months'$$, $$date '2000-01-01'$$, false),
    ('pg_temp.days', $$date '1999-01-01' + 20 * n$$, $$interval '1 month'$$, $$date '1999-10-31'$$, true),
    ('tsrange', $$timestamp '1999-12-31' + n * interval '50 min'$$, $$interval '7 hours'$$, $$timestamp '2000-01-01'$$, false),
    ('tsrange', $$timestamp '1970-01-01' + n * interval '1 day'$$, $$interval '1 week'$$, $$timestamp '2000-01-03'$$, false),
    ('tsrange', $$timestamp '1900-01-01' + n * interval '9 days'$$, $$interval '1 month 1 day'$$, $$timestamp '2000-01-01'$$, false)
) line (type, point, width, origin, given);

-- Kolkata is off by half an hour, Lord Howe changes by half an hour, in Havana the clocks change
-- at midnight, and Apia skipped 30 December 2011.
SELECT zone, width, pg_temp.check_buckets('tstzrange', format($$timestamptz %L + n * interval %L$$, start, step),
                                          format('interval %L', width), format('timestamptz %L', origin), given)
FROM (VALUES
    ('Europe/Zurich', '2001-03-22', '3 hours', '1 day', '2000-01-01', false),
    ('Europe/Zurich', '1999-10-30', '1 hour', '2 hours', '2000-01-01', false),
    ('Europe/Zurich', '2024-03-01', '1 day', '1 week', '2000-01-03', false),
    ('Europe/Zurich', '2024-03-25', '5 hours', '1 day', '2024-01-01 02:30', true),
    ('Asia/Kolkata', '2000-01-20', '25 min', '1 hour', '2000-01-01', false),
    ('Australia/Lord_Howe', '2024-01-01', '5 days', '1 month', '2000-01-01', false),
    ('America/Havana', '2003-10-22', '3 hours', '1 day', '2000-01-01', false),
    ('Pacific/Apia', '2011-12-27', '3 hours', '1 day', '2011-01-01', true)
) line (zone, start, step, width, origin, given)
WHERE set_config('timezone', zone, true) IS NOT NULL;

-- The width and the origin may change from row to row.
SELECT width, origin, bucket FROM (VALUES ('10', 0), ('10', 3), ('20', 3)) v(width, origin),
     tp_buckets(int4range(5, 6), width, origin);
SELECT b FROM tp_buckets(int4range(5, 15), 10) b;
SELECT t, bucket FROM (VALUES (int4range(5, 15)), (NULL)) v(t) LEFT JOIN tp_buckets(t, 10) ON lower(bucket) > 0;

SELECT error_of(format('SELECT * FROM tp_buckets(%s)', arguments)) FROM (VALUES
    ('int4range(1, NULL), 5'), ($$daterange('2024-01-01', 'infinity'), 5$$),
    ('int4range(1, 9), 0'), ($$tsrange('2024-01-01', '2024-01-02'), '-1 hour'$$), ($$numrange(1, 9), 'infinity'$$),
    ('int4range(1, 9), 2.5'), ($$daterange('2024-01-01', '2024-01-02'), '12 hours'$$),
    ($$tsrange('2024-01-01', '2024-01-02'), '1 month -1 day'$$),
    ('int4range(1, 9), NULL'), ('int4range(1, 9), 2, NULL'), ($$tsrange('2024-01-01', '2024-01-02'), 60$$),
    ('int4range(1, 9), 2, 0.5'), ($$numrange(1, 9), 2, 'NaN'$$),
    ('int4range(2147483640, 2147483647), 100'), ($$tsrange('294276-12-30', '294276-12-31'), '1 year'$$),
    ('pg_temp.floats(1e300, 2e300), 1'), ($$pg_temp.letters('a', 'd'), 1$$)) line (arguments);

--
-- tp_time_avg
--
CREATE TEMP TABLE levels AS
    SELECT i % 3 AS k, nullif(i % 11, 0) AS v, int4range(i % 17, i % 17 + i % 5) AS t FROM generate_series(1, 300) i;
-- Over integers it is the plain mean over all instants.
SELECT k, abs(tp_time_avg(v, t) - (SELECT avg(v) FROM levels, generate_series(lower(t), upper(t) - 1) WHERE k = l.k)) < 1e-12
FROM levels l GROUP BY k ORDER BY k;
SELECT tp_time_avg(0.1, t) = 0.1::float8, tp_time_avg(1e308, t) = 1e308, tp_time_avg(v, multirange(t)) = tp_time_avg(v, t)
FROM levels;
SELECT tp_time_avg(v, t) IS NULL
FROM (VALUES (1, numrange(1, 1, '[]')), ('infinity'::float8, 'empty'), (NULL, '[0,)'), (1, NULL)) x(v, t);
SELECT error_of('SELECT tp_time_avg(1, int4range(0, NULL))');

SELECT tp_time_avg(k, t) AS serial FROM big_r \gset
BEGIN;
SET LOCAL max_parallel_workers_per_gather = 2;
SET LOCAL parallel_setup_cost = 0;
SET LOCAL min_parallel_table_scan_size = 0;
SELECT plan_of('SELECT tp_time_avg(k, t) FROM big_r');
SELECT abs(tp_time_avg(k, t) - :serial) < 1e-9 FROM big_r;
COMMIT;

--
-- tp_episode
--
SELECT t, tp_episode(t, 2) OVER (ORDER BY t ROWS CURRENT ROW)
FROM unnest('{"[0,9)", "[1,3)", "[11,12)", "[15,16)", empty, NULL}'::int4range[]) t;
-- An entry opens ten days, and entries inside those open none.
SELECT day, tp_episode(int4range(day, day + 1), 'infinity', 10) OVER (ORDER BY day)
FROM unnest('{0, 5, 12, 18, 22}'::int[]) day;
SELECT t, tp_episode(t, 'infinity', '1 month') OVER (ORDER BY t)
FROM unnest('{"(,2024-01-05)", "(,2024-01-09)", "[2024-01-31,2024-02-01)", "[2024-02-28,2024-03-05)", "[2024-02-29,)"}'::tsrange[]) t;
-- Rows that start at one value may come in any order.
SELECT tp_episode(t, 0) OVER () FROM unnest('{"(1,2)", "[1,1.5)"}'::numrange[]) t;

-- Its episodes are those of tp_episodes, also where the rows do not fit into memory.
SET work_mem = '64kB';
SELECT same_rows(
    format('SELECT DISTINCT k, tp_episode(t, %L) OVER (PARTITION BY k ORDER BY t) FROM (%s) r', gap, rows),
    format('SELECT k, t FROM tp_episodes(%L, %L) AS (k int, t %s)', rows, gap, type))
FROM (VALUES
    ('SELECT k, t FROM big_r', 'int8range', '3'),
    ('SELECT k % 2 AS k, t FROM big_r', 'int8range', '0'),
    ($$SELECT k, numrange(lower(t) / 7.0, upper(t) / 7.0, '(]') AS t FROM big_r WHERE k < 50$$, 'numrange', '0.5'),
    ($$SELECT k, pg_temp.letters(chr(40 + lower(t)::int / 12), chr(41 + upper(t)::int / 12)) AS t FROM big_r WHERE k < 50$$,
     'pg_temp.letters', '1')) line (rows, type, gap);
RESET work_mem;

SELECT error_of(format('SELECT tp_episode(%s) OVER () FROM unnest(ARRAY[int4range(5, 6), int4range(1, 2)]) t', arguments))
FROM (VALUES ('t, 1'), ('t, -1'), ('t, NULL'), ('t, 1, -1'), ($$t, interval '1 day'$$)) line (arguments);

-- Aggregates over uncertain rows.
\pset format unaligned
\pset tuples_only
BEGIN;
CREATE FUNCTION pg_temp.rows_of(query text) RETURNS SETOF text LANGUAGE plpgsql AS $$
BEGIN
    PERFORM tp_create_view('answer', query);
    RETURN QUERY EXECUTE $q$
        SELECT (SELECT string_agg(CASE key WHEN 'lineage' THEN lineage_formula(lineage)
                                           ELSE coalesce(value, 'NULL') END, '  ')
                FROM json_each_text(to_json(answer)))
        FROM answer ORDER BY t, 1$q$;
    DROP VIEW answer;
END $$;

-- A row for each value, and one mean
CREATE TABLE seen (what text, n int, t int4range, lineage lineage);
INSERT INTO seen VALUES ('owl', 5, '[0,4)', 'x:0.5'), ('owl', -2, '[2,6)', 'y:0.2');
SELECT pg_temp.rows_of('SELECT count(*) FROM seen');
SELECT pg_temp.rows_of('SELECT what, max(n) FROM seen GROUP BY what');
SELECT pg_temp.rows_of('SELECT what, count(*), sum(n) FROM seen GROUP BY what');
SELECT pg_temp.rows_of('SELECT expected(count(*)), expected(sum(n)) AS total FROM seen');

-- A group that is impossible has no mean, and one that is only unlikely has.
CREATE TABLE faint (k int, t int4range, lineage lineage);
INSERT INTO faint VALUES (1, '[0,1)', 'a:0.5 & !a'), (2, '[0,1)', 'b:1e-300 & c:1e-300');
SELECT pg_temp.rows_of('SELECT k, expected(count(*)) FROM faint GROUP BY k');

-- Values that pass HAVING and are not shown are one row.
CREATE TABLE four AS SELECT i AS n, int4range(0, 1) AS t, lineage('e' || i, 0.5) FROM generate_series(1, 4) i;
SELECT pg_temp.rows_of('SELECT FROM four HAVING ' || condition)
FROM unnest(ARRAY['count(*) >= 3', 'count(*) > 2.5', 'count(*) + 1 >= 4', 'count(*) = 2', 'sum(n) > 7',
                  'min(n) <= 2', 'count(*) > 4', 'count(*) >= 2 AND max(n) = 4']) condition;

-- A count of plain events is written and weighed by a shortcut.
CREATE TABLE queue AS SELECT int4range(i, i + 9) AS t, lineage('q' || i, i / 30.0) FROM generate_series(0, 30) i;
SELECT count(*), bool_and(lineage = (SELECT lineage_at_least(3, lineage) FROM queue WHERE t @> lower(answer.t))),
       max(abs(p - probability(lineage))) < 1e-15
FROM tp_query('SELECT FROM queue HAVING count(*) >= 3') AS answer(t int4range, lineage lineage, p float8);
SELECT count(*), max(abs(p - probability(lineage))) < 1e-15
FROM unnest('{count(*) < 3, count(*) BETWEEN 2 AND 4}'::text[]) condition,
     tp_query('SELECT FROM queue HAVING ' || condition) AS (t int4range, lineage lineage, p float8);

-- The lineage has the query's threshold under any setting, though here no world has a count of 3.
CREATE TABLE twins AS SELECT '[0,1)'::int4range AS t, lineage(name, 0.5) FROM unnest('{a,a,b,b,c,c,d,d,d,d,d}'::text[]) name;
SET tpset.enable_running_state = off;
SELECT lineage, p FROM tp_query('SELECT FROM twins HAVING count(*) >= 3') AS (t int4range, lineage lineage, p float8);
RESET tpset.enable_running_state;

-- Nor does a certain row change the others' formula. One of x and !x holds, so the count is 2 to 6.
CREATE TABLE six AS SELECT '[0,1)'::int4range AS t, unnest('{true,a:0.5,b:0.5,c:0.5,d:0.5,x:0.5,!x:0.5}'::lineage[]) AS lineage;
CREATE VIEW counts_of_six AS SELECT * FROM tp_query('SELECT count(*) FROM six') AS (n int8, t int4range, lineage lineage, p float8);
CREATE TABLE kept_running AS TABLE counts_of_six;
SET tpset.enable_running_state = off;
SELECT n, p FROM kept_running JOIN (SELECT n, lineage FROM counts_of_six) anew USING (n, lineage) WHERE n > 0 ORDER BY n;
RESET tpset.enable_running_state;

-- HAVING sees no value that is impossible: here the count is always 1.
CREATE TABLE either (t int4range, lineage lineage);
INSERT INTO either VALUES ('[0,1)', 'a:0.3'), ('[0,1)', '!a:0.3');
SELECT pg_temp.rows_of('SELECT t AS stored FROM either GROUP BY t HAVING 1 / (2 - count(*)) = 1');
SELECT * FROM generate_series(0, 0) zero, LATERAL tp_query(
    'SELECT FROM either HAVING CASE count(*) WHEN 2 THEN 1 / $1 = 1 ELSE true END', zero) AS (t int4range, p float8) WHERE t @> 0;

-- Where HAVING only asks for a row beyond a threshold, a running probability takes the place of the
-- lineage. The rows are the plain path's, however small the chance, and also once rows share an event.
CREATE TABLE throng AS
    SELECT i * 37 % 101 AS v, int4range(i, i + 40 + i * 7 % 50) AS t,
           lineage('t' || CASE WHEN i BETWEEN 150 AND 170 THEN 150 + i % 4 ELSE i END, 0.9)
    FROM generate_series(1, 200) i;
CREATE FUNCTION pg_temp.runs(condition text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    query text := format('SELECT t, round(ln(p)::numeric, 8) FROM tp_query(%L) AS (t int4range, p float8)',
                         'SELECT FROM throng HAVING ' || condition);
    is_running bool := EXISTS (SELECT FROM plan_of(query, 'Running', ', ANALYZE') line WHERE line ~ 'Running');
    is_same bool;
BEGIN
    EXECUTE 'CREATE TEMP TABLE kept AS ' || query;
    SET LOCAL tpset.enable_running_state = off;
    is_same := same_rows('TABLE kept', query);
    RESET tpset.enable_running_state;
    DROP TABLE kept;
    RETURN format('%s: running %s, same %s', condition, is_running, is_same);
END $$;
SELECT pg_temp.runs(condition)
FROM unnest(ARRAY['max(v) > 50', 'max(v) < 20', 'min(v) < 5 AND max(v) <> 99', 'bool_and(v > 60)', 'max(v::numeric) <= 30.5',
                  'count(*) FILTER (WHERE v > 10) = 0', 'max(now() + v * interval ''1 day'') > now() + ''50 days''',
                  'count(*) > 1']) condition;

-- Sums past int8
CREATE TABLE huge (n int8, t int4range, lineage lineage);
INSERT INTO huge VALUES (9223372036854775807, '[0,1)', 'a:0.5'), (9223372036854775806, '[0,1)', 'b:0.5'),
                        (-9223372036854775808, '[0,1)', 'c:0.5');
SELECT sum, p, probability(lineage)
FROM tp_query('SELECT sum(n) FROM huge') AS (sum numeric, t int4range, lineage lineage, p float8)
WHERE t @> 0 ORDER BY 1;

-- The count of 300 independent rows is binomial, down to its tails.
CREATE TABLE coins AS SELECT i AS n, int4range(0, 1) AS t, lineage('c' || i, 0.25) FROM generate_series(1, 300) i;
SELECT count(*), max(abs(p / (factorial(300) / factorial(k) / factorial(300 - k))::float8
                           / 0.25::float8 ^ k / 0.75::float8 ^ (300 - k) - 1)) < 1e-12
FROM tp_query('SELECT count(*) FROM coins') AS (k int8, t int4range, p float8) WHERE t @> 0;

-- A hundred alternatives have a hundred sums, and so few have rows that share a lineage.
CREATE TABLE choices AS
    SELECT i * i * 1000003::int8 + i AS n, int4range(0, 1) AS t, tp_choice('one', array_fill(0.01::float8, '{100}'), i) AS lineage
    FROM generate_series(1, 100) i;
SELECT count(*), round(sum(p)::numeric, 9), round(max(p)::numeric, 9)
FROM tp_query('SELECT sum(n) FROM choices HAVING count(*) > 0') AS (n numeric, t int4range, p float8);
CREATE TABLE amounts AS SELECT n FROM choices;
SELECT count(*), sum(p)
FROM tp_query('SELECT sum(amounts.n * four.n) FROM amounts, four')
    AS (n numeric, t int4range, p float8) WHERE t @> 0;

-- Certain rows among the uncertain ones, more than fit into memory
CREATE TABLE mostly_sure AS
    SELECT i AS n, int4range(i % 2, 3 + i % 2) AS t, CASE WHEN i < 20000 THEN 'true' ELSE 'm:0.25' END::lineage
    FROM generate_series(1, 20000) i;
SET LOCAL work_mem = '64kB';
SELECT pg_temp.rows_of('SELECT count(*), sum(n), max(n), max(n::numeric) AS exact FROM mostly_sure');
RESET work_mem;

-- Too much to list is refused, also where the rows pile up one by one. The hint's ways work.
CREATE TABLE powers AS SELECT 1::int8 << i AS n, int4range(i, 100) AS t, lineage('p' || i, 0.5) FROM generate_series(0, 39) i;
CREATE TABLE crowd AS SELECT int4range(i, 9000) AS t, lineage('p' || i, 0.5) FROM generate_series(1, 5000) i;
SELECT error_of($$SELECT * FROM tp_query('SELECT sum(n) FROM powers') AS (n numeric, t int4range, p float8)$$);
SELECT error_of($$SELECT * FROM tp_query('SELECT count(*) FROM crowd') AS (n int8, t int4range, p float8)$$);
SELECT p FROM tp_query('SELECT FROM powers HAVING sum(n) >= 6') AS (t int4range, p float8) WHERE t @> 3;
SELECT n FROM tp_query('SELECT expected(count(*)) FROM crowd') AS (n float8, t int4range, p float8) WHERE t @> 8000;
ROLLBACK;

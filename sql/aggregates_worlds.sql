-- Aggregates over uncertain rows, against the server itself at each instant of each possible world.
\pset format unaligned
\pset tuples_only
BEGIN;
SET LOCAL jit = off;

-- Of five events, a row needs those in one mask and is ruled out by those in another.
CREATE TABLE event AS SELECT 1 << i::int AS bit, lineage('e' || i, p), p
    FROM unnest('{0.13, 0.29, 0.53, 0.71, 1}'::float8[]) WITH ORDINALITY e(p, i);
CREATE TABLE world AS
    SELECT w, exp(sum(ln(chance))) AS weight
    FROM generate_series(32, 62, 2) w, event, LATERAL (SELECT CASE w & bit WHEN 0 THEN 1 - p ELSE p END) c(chance)
    GROUP BY w;
CREATE TABLE maybe AS
    SELECT i % 2 AS k, nullif(i * 7 % 5, 0) AS v, (i % 4 - 2) * 4000000000000000000 AS big,
           round(i * 13 % 9 / 2.0 - 1, i % 3) AS n, (i * 5 % 7 - 3) / 8::float8 AS f, chr(97 + i * 3 % 4) AS s,
           int4range(i * 5 % 8, i * 5 % 8 + 1 + i % 5) AS t, needs, rules_out,
           (SELECT coalesce(lineage_and(CASE needs & bit WHEN 0 THEN !lineage ELSE lineage END), 'true')
            FROM event WHERE (needs | rules_out) & bit > 0) AS lineage
    FROM unnest('{2, 4, 8, 16, 0, 6, 0, 32, 8, 2, 0, 20, 0, 4, 16, 0}'::int[],
                '{0, 0, 0,  0, 0, 0, 2,  0, 4, 8, 32, 0, 0, 0,  2, 0}'::int[]) WITH ORDINALITY m(needs, rules_out, j),
         LATERAL (SELECT j::int) i(i);

-- Each row at each instant must have the weight of its worlds. The plain path must give the same lineages.
CREATE FUNCTION pg_temp.agrees(call text, condition text DEFAULT 'true') RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    query text;
    verdicts text[];
    has_rows bool;
    right_rows bool;
BEGIN
    FOREACH query IN ARRAY ARRAY['SELECT 0 AS k, %s AS value FROM maybe HAVING %s',
                                 'SELECT k, %s AS value FROM maybe GROUP BY k HAVING %s'] LOOP
        query := format(query, call, condition);
        PERFORM tp_create_view('answer', query);
        EXECUTE format($q$
            WITH plain AS (
                     SELECT i, k, value, round(sum(weight)::numeric, 9) AS p
                     FROM world, generate_series(-1, 13) i, LATERAL (
                         WITH maybe AS (SELECT * FROM maybe WHERE t @> i AND w & needs = needs AND w & rules_out = 0)
                         %s) one
                     GROUP BY i, k, value),
                 swept AS (
                     SELECT i, k, value, round(p::numeric, 9) FROM answer, generate_series(-1, 13) i
                     WHERE t @> i AND abs(p - probability(lineage)) < 1e-12)
            SELECT EXISTS (TABLE plain),
                   NOT EXISTS ((TABLE plain EXCEPT ALL TABLE swept) UNION ALL (TABLE swept EXCEPT ALL TABLE plain))$q$,
            query) INTO has_rows, right_rows;
        CREATE TEMP TABLE kept AS SELECT k, value, t, lineage FROM answer;
        SET LOCAL tpset.enable_running_state = off;
        EXECUTE 'SELECT $1 AND NOT EXISTS (SELECT k, value, t, lineage FROM answer EXCEPT TABLE kept)'
            INTO right_rows USING right_rows;
        RESET tpset.enable_running_state;
        verdicts := verdicts || CASE WHEN NOT right_rows THEN 'DIFFERS' WHEN has_rows THEN 'agrees' ELSE 'no rows' END;
        DROP TABLE kept;
        DROP VIEW answer;
    END LOOP;
    RETURN array_to_string(verdicts, ', ');
END $$;

-- Sums and averages
SELECT value || ': ' || pg_temp.agrees(value)
FROM unnest(ARRAY['sum(n)', 'avg(n)', 'avg(v)', 'avg(big)', 'avg(v::int2) FILTER (WHERE n > 0)', 'sum(DISTINCT n)',
                  'avg(DISTINCT n)', 'avg(DISTINCT v)', 'sum(n * 1e-15)', 'avg(n + 1e15)',
                  -- These take more than 18 digits, or are no numbers.
                  'sum(n / 3)', 'avg(n * 1e30)', $$sum(CASE v WHEN 1 THEN 'NaN' WHEN 2 THEN '-infinity' ELSE n END)$$]) value;
SELECT condition || ': ' || pg_temp.agrees('1', condition)
FROM unnest(ARRAY['sum(n) > 1.5', 'sum(n) <= 0', 'sum(n) = 2.5', 'sum(n) >= 1.499',
                  'avg(v) > 2', 'avg(v) >= 2.5', 'avg(v) = 2', 'avg(n) <> 1', 'avg(n) < -0.25', 'avg(n) BETWEEN 0.5 AND 1.25',
                  'avg(n) > 0.5 AND sum(n) < 4 OR count(*) = 1', 'avg(DISTINCT v) < 2.5', 'avg(big) < 0', 'avg(v) FILTER (WHERE n > 0) IS NULL',
                  'round(avg(n)) = 1', 'avg(n) > avg(v)', $$sum(n) < 'infinity'$$,
                  'avg(n) >= 1.25::float8', 'sum(n / 10) <= 0.3::float8', 'sum(n) <> 0.1::float8 + 0.2',
                  -- The server compares the average as it has rounded it.
                  'avg(v) = 7 / 3.0', 'avg(v) > 7 / 3.0']) condition;
SELECT pg_temp.agrees('count(v)', 'avg(n) > 0.75'), pg_temp.agrees('avg(v)', 'sum(n) > 1');

-- Any other aggregate
CREATE AGGREGATE product(numeric) (SFUNC = numeric_mul, STYPE = numeric, INITCOND = 1);
SELECT value || ': ' || pg_temp.agrees(value)
FROM unnest(ARRAY['sum(f)', 'stddev(v)', 'bit_xor(v)', 'product(n)', $$sum(v * interval '1 day')$$,
                  'array_agg(v ORDER BY s, v DESC)', 'array_agg(DISTINCT n)', $$string_agg(s, '' ORDER BY s) FILTER (WHERE v > 1)$$,
                  $$jsonb_object_agg(s, 'yes')$$, 'range_agg(int4range(v, v + 1))', 'mode() WITHIN GROUP (ORDER BY s)',
                  'percentile_cont(0.5) WITHIN GROUP (ORDER BY f)', 'rank(2) WITHIN GROUP (ORDER BY v)']) value;
SELECT pg_temp.agrees('max(s)', 'var_pop(v) > 0.5'), pg_temp.agrees('1', 'cardinality(array_agg(v)) = 2');

-- Conditions that only ask whether there is a row of some class
SELECT condition || ': ' || pg_temp.agrees('1', condition)
FROM unnest(ARRAY['max(v) > 2', 'max(v) <= 2.5', 'min(v) = 2', 'min(v) < 2 AND max(v) <> 3', 'max(n) BETWEEN 0.5 AND 2',
                  $$min(s) <> 'b'$$, 'max(f) < 0.1', 'bool_or(v > 2)', 'bool_and(n > 0) OR bool_or(v = 1) IS NULL',
                  'count(v) > 0 AND min(v) >= 2', 'count(*) FILTER (WHERE v > 2) = 0']) condition;
SELECT pg_temp.agrees('bool_and(v > 1)');

-- An average in a band
CREATE TABLE staff (pay numeric(8, 2), t int4range, lineage lineage);
INSERT INTO staff VALUES (10.5, '[0,4)', 'a:0.5'), (30.25, '[0,4)', 'b:0.5'), (50, '[2,4)', 'c:0.5');
SELECT t, p FROM tp_query('SELECT FROM staff HAVING avg(pay) > 15 AND avg(pay) < 35') AS (t int4range, p float8) ORDER BY t;

-- Independent events have a shortcut to the probability.
SELECT condition, count(*), max(abs(p - probability(lineage))) < 1e-15
FROM unnest('{sum(pay) > 40, sum(pay) <= 40.75, avg(pay) >= 30.25, avg(pay) < 30.25, NOT avg(pay) > 20}'::text[]) condition,
     tp_query('SELECT FROM staff HAVING ' || condition) AS (t int4range, lineage lineage, p float8)
GROUP BY 1 ORDER BY 1;

-- A sum shows the decimals of the rows that hold, and lineages name only the rows that matter.
CREATE TABLE priced (n numeric, t int4range, lineage lineage);
INSERT INTO priced VALUES (1.5, '[0,2)', 'a:0.5'), (0.250, '[0,2)', 'b:0.5'), (2, '[1,2)', 'c:0.5');
SELECT n, lineage_formula(lineage) FROM tp_query('SELECT sum(n) FROM priced') AS (n numeric, t int4range, lineage lineage)
WHERE t @> 0 ORDER BY n;
SELECT n, t, lineage_formula(lineage)
FROM tp_query('SELECT percentile_disc(0) WITHIN GROUP (ORDER BY n) FROM priced HAVING count(*) > 0')
    AS (n numeric, t int4range, lineage lineage) ORDER BY n;

-- HAVING tells the spellings of a maximum apart.
CREATE TABLE plan (term interval, t int4range, lineage lineage);
INSERT INTO plan VALUES ('1 month', '[0,1)', 'a:0.2'), ('30 days', '[0,1)', '!a:0.2');
SELECT p FROM tp_query($$SELECT FROM plan HAVING date '2021-02-01' + max(term) = '2021-03-01'$$) AS (t int4range, p float8);

-- expected() is the same in each world, beside what is not.
SELECT * FROM tp_query('SELECT count(*), expected(sum(pay)) FROM staff') AS (n int8, mean float8, t int4range, p float8)
WHERE t @> 0 ORDER BY n;
SELECT * FROM tp_query('SELECT array_agg(pay ORDER BY pay) FROM staff HAVING sum(pay) > expected(sum(pay))')
    AS (pays numeric[], t int4range, p float8) ORDER BY t, pays;

-- By worlds takes 16 rows, not counting those that are sure or impossible.
CREATE TABLE many AS
    SELECT i AS n, int4range(0, 1) AS t, lineage('m' || i, CASE WHEN i <= 17 THEN 0.5 ELSE i % 2 END) FROM generate_series(1, 20) i;
SELECT count(*), sum(p) FROM tp_query('SELECT bit_xor(n) FROM many WHERE n > 1') AS (n int, t int4range, p float8) WHERE t @> 0;
SELECT error_of($$SELECT * FROM tp_query('SELECT bit_xor(n) FROM many') AS (n int, t int4range, p float8)$$);
SELECT error_of($$SELECT * FROM tp_query('SELECT sum(n / 3.0) FROM many') AS (n numeric, t int4range, p float8)$$);
SELECT count(*), round(sum(p)::numeric, 9)
FROM tp_query('SELECT sum(round(n / 3.0, 6)), expected(count(*)) FROM many') AS (n numeric, mean float8, t int4range, p float8) WHERE t @> 0;
SELECT plan_of($$SELECT * FROM tp_query('SELECT bit_xor(n), expected(count(*)) FROM many') AS (n int, mean float8, t int4range, p float8)$$, 'Method');

-- Averages are compared over any number of rows: of 1,000 ones and 1,001 threes, more threes hold in half of the worlds.
CREATE TABLE votes AS
    SELECT (1 + i % 2 * 2)::numeric(3, 1) AS n, int4range(0, 1) AS t, lineage('v' || i, 0.5) FROM generate_series(1, 2001) i;
SELECT round(p::numeric, 9) FROM tp_query('SELECT FROM votes HAVING avg(n) > 2') AS (t int4range, p float8);
ROLLBACK;

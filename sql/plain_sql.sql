-- tp_query. test/worlds compares the whole grammar with the server; these are the rules around it.
\pset format unaligned
\pset tuples_only
\pset fieldsep '  ;  '
SET client_min_messages = warning;
CREATE SCHEMA plain;
SET search_path = plain, public;
CREATE TABLE r (k int, v text, t int4range, lineage lineage);
CREATE TABLE s (k int, w int, t int4range, lineage lineage);
CREATE TABLE names (k int PRIMARY KEY, name text);
INSERT INTO r VALUES (1, 'x', '[0,4)', 'x:0.5'), (2, 'y', '[2,6)', 'y:0.2');
INSERT INTO s VALUES (1, 10, '[1,3)', 'u:0.5'), (NULL, 20, '[5,8)', 'n:0.25');
INSERT INTO names VALUES (1, 'one'), (3, 'three');

-- A query's rows, each with its facts, time, lineage and probability.
CREATE FUNCTION answer(query text) RETURNS SETOF text LANGUAGE plpgsql AS $$
BEGIN
    PERFORM tp_create_view('answered', query);
    RETURN QUERY EXECUTE 'SELECT translate(q::text, ''"'', '''') FROM answered q ORDER BY q';
    DROP VIEW answered;
END $$;

-- Arguments are values.
SELECT * FROM tp_query($$SELECT product FROM c WHERE product NOT IN (SELECT product FROM a) AND product <> $1$$, 'dates'::text)
    AS (product text, t int4range, p float8) ORDER BY 1, 2;
SELECT * FROM tp_query('SELECT k, $2 AS x FROM r WHERE k = $1', '1', $$'); DROP TABLE r; --$$) AS (k int, x text, t int4range, p real);
SELECT n, k, t FROM generate_series(1, 2) n, tp_query('SELECT k FROM r WHERE k = $1', n) AS (k int, t int4range, p real);
SELECT k, ordinality FROM ROWS FROM (tp_query('SELECT k FROM r WHERE k = $1 OR v = $2', (SELECT 2), NULL) AS (k int, t int4range, p real)) WITH ORDINALITY;
SET plan_cache_mode = force_generic_plan;
PREPARE q(int) AS SELECT * FROM tp_query('SELECT count(*) FROM r HAVING count(*) > $1', $1) AS (n int8, t int4range, p float8) ORDER BY t;
EXECUTE q(1);
RESET plan_cache_mode;
SELECT error_of($$SELECT * FROM tp_query('SELECT $2 FROM r', 1) AS (k int, t int4range, p real)$$);
SELECT error_of($$SELECT * FROM tp_query('SELECT $1 FROM r', VARIADIC ARRAY[1]) AS (k int, t int4range, p real)$$);

-- *, TABLE and NATURAL JOIN see only the facts. Named outright, the others are the stored row's.
SELECT answer('TABLE r');
SELECT answer('SELECT * FROM r NATURAL JOIN s NATURAL JOIN names');
SELECT answer('SELECT s.*, r.* FROM r JOIN (SELECT k AS k2, w FROM s) s ON k2 = k');
SELECT answer('SELECT * FROM r WHERE (k, v) IN (TABLE r) EXCEPT SELECT *, ''y'' FROM generate_series(2, 2)');
SELECT answer('SELECT product, p AS confidence, t AS during FROM a WHERE p > 0.5 AND upper(t) - lower(t) > 2');
SELECT answer('SELECT v AS probability, 0.5::float8 AS half FROM r WHERE k = 1');
SELECT error_of(format('SELECT answer(%L)', query)) FROM (VALUES
    ('SELECT k, t FROM r'), ('SELECT product, p FROM a'), ('SELECT lineage AS l FROM r'), ('TABLE names'),
    ('SELECT r.k FROM r, big_r'), ('SELECT x FROM (SELECT 1 AS x, int4range(1, 2) AS t, 0.5 AS p) y')) v(query);

-- A table without time holds at all times. A subquery over such tables is a table, whatever it uses.
SELECT answer('SELECT name, v FROM names LEFT JOIN r USING (k)');
SELECT answer($$SELECT * FROM (SELECT name, int4range(k, k + 2) AS t, lineage(name, 0.5) FROM names ORDER BY k LIMIT 1) x$$);
SELECT answer($$WITH RECURSIVE days AS (SELECT 0 AS day, int4range(0, 3) AS t UNION ALL SELECT day + 1, int4range(upper(t), upper(t) + 3) FROM days WHERE day < 1)
                SELECT * FROM days, r$$);
SELECT answer('SELECT * FROM tp_except(NULL::r, ''SELECT k, ''''x'''', t, lineage FROM s'') WHERE k = 1');
SELECT answer($$SELECT k, part FROM r, unnest('{[0,1), [3,9)}'::int4multirange) part WHERE k = 1$$);
SELECT answer('SELECT generate_series(1, k) AS n FROM r');

-- Subqueries
SELECT answer('SELECT k FROM r WHERE k NOT IN (SELECT k FROM s)');
SELECT answer('SELECT k, k IN (SELECT k FROM s) AS found FROM r');
SELECT answer('SELECT k, (SELECT max(w) FROM s WHERE s.k = r.k) AS most FROM r WHERE k = 1');
SELECT answer('SELECT k, (SELECT count(*) FROM s WHERE s.k = r.k) AS n FROM r');
SELECT answer('SELECT (SELECT count(*) FROM (SELECT DISTINCT k FROM s WHERE k = one) x) AS n FROM (SELECT 1 AS one FROM r WHERE k = 1) y');
SELECT answer('SELECT generate_series(1, k) AS n, max(v) FROM r WHERE k = 2 GROUP BY 1');
SELECT answer('VALUES ((SELECT count(*) FROM r WHERE k = 1))');
SELECT answer('SELECT k, w FROM r FULL JOIN s USING (k) WHERE k IS NULL');
SELECT answer('SELECT r.k, w FROM r FULL JOIN s ON r.k = s.k AND EXISTS (SELECT FROM r r2 WHERE r2.k > s.k) WHERE w = 10');
SELECT answer('SELECT name, count(r.k) AS n FROM names LEFT JOIN r USING (k) GROUP BY names.k HAVING count(r.k) > 0');

SELECT answer('SELECT k FROM names FULL JOIN r USING (k) AS u WHERE NOT EXISTS (SELECT FROM s WHERE s.k <> u.k) AND k = 2');
SELECT answer('SELECT (SELECT count(*) FROM s WHERE one = 1 HAVING min(w) = 10) AS n FROM (SELECT 1 AS one FROM r WHERE k = 1 GROUP BY k) x');
SELECT count(*) FROM tp_query('SELECT 0 AS k, count(*) FROM r') AS (k int, n int8, t int4range, p float8) WHERE k > 0;

SELECT answer('SELECT sum(6 / (k - 1)) AS n FROM r GROUP BY k HAVING k <> 1');

-- It nests with the calls, and a slice of an aggregate has no rows outside its time.
SELECT * FROM tp_timeslice(tp_query('SELECT count(*) FROM r'), 3) AS (n int8, t int4range, p float8) ORDER BY 1;
SELECT * FROM tp_except(NULL::r, tp_query('SELECT k, v FROM r JOIN s USING (k)')) WHERE k = 1 ORDER BY t;

-- What has no meaning here is refused.
SELECT error_of(format('SELECT answer(%L)', query)) FROM (VALUES
    ('SELECT k FROM r WHERE random() < 0.5'), ('SELECT k FROM r TABLESAMPLE SYSTEM (50)'),
    ('SELECT expected(max(k)) FROM r'), ('SELECT expected(count(*) + 1) FROM r'),
    ('TABLE r FOR UPDATE'), ('DELETE FROM r')) v(query);
SELECT error_of('SELECT expected(count(*)) FROM r');

-- An error points into the query.
SELECT * FROM tp_query('SELECT k FROM r WHERE kk = 1') AS (k int, t int4range, p real);
SELECT * FROM tp_query('SELECT k FROM r WHERE k IN (SELECT k FROM s WHERE random() < 0.5)') AS (k int, t int4range, p real);

-- A bad row is an error in a join too.
CREATE TABLE bad (k int, t int4range, lineage lineage, p real);
INSERT INTO bad VALUES (1, NULL, 'e', 0.3), (2, '[0,9)', NULL, 0.3), (3, '[0,9)', 'e', 30), (4, '[0,1)', 'e', 0.3);
SELECT error_of(format('SELECT answer(''SELECT v FROM r, bad WHERE bad.k = %s'')', k)) FROM generate_series(1, 3) k;
SELECT answer('SELECT v FROM r, bad WHERE bad.k = 4');

-- The plan is that of the call where there is one. Filters reach the indexes, and a join with many
-- rows for each key is a sweep.
SELECT plan_of($$SELECT * FROM tp_query('TABLE big_r EXCEPT TABLE big_s') AS (k int, t int8range, p float8)$$);
SELECT plan_of($$SELECT * FROM tp_query('SELECT k FROM big_r JOIN big_s USING (k)') AS (k int, t int8range, p float8)$$);
SELECT plan_of($$SELECT * FROM tp_query('SELECT count(*) FROM big_r JOIN big_s USING (k)') AS (n int8, t int8range, p float8)$$);
BEGIN;
CREATE INDEX ON big_r (k);
CREATE INDEX ON big_s (k);
SET LOCAL enable_bitmapscan = off;
SET LOCAL random_page_cost = 1;
SELECT plan_of($$SELECT * FROM tp_query('SELECT k, count(*) FROM big_r LEFT JOIN big_s USING (k) GROUP BY k')
                     AS (k int, n int8, t int8range, p float8) WHERE k = 7$$, 'Operation|Index Cond');
ROLLBACK;

-- An aggregate takes a domain, and does not compute its argument for a row that FILTER leaves out.
CREATE DOMAIN whole AS numeric(9, 0);
CREATE TABLE divisors AS SELECT k::whole, int4range(1, 3) AS t FROM unnest('{0,2}'::int[]) k;
SELECT * FROM tp_query('SELECT array_agg(k ORDER BY k), sum(6 / k::int) FILTER (WHERE k <> 0) FROM divisors')
    AS (ks whole[], total int8, t int4range) WHERE t @> 1;
SELECT * FROM tp_query('SELECT k, count(*) FROM divisors GROUP BY k') AS (k whole, n int8, t int4range) ORDER BY k;

-- A result column's typmod counts also where its type is the fact's own.
SELECT * FROM tp_query('SELECT k + 1.5 FROM divisors') AS (k numeric(5, 2), t int4range) ORDER BY k;
SELECT * FROM tp_query('SELECT k + 1.5 FROM divisors') AS (k numeric(5, 0), t int4range);
DROP SCHEMA plain CASCADE;

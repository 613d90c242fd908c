-- Set operations with ALL, grouping sets, scalar subqueries and recursion. The server is the
-- oracle: it runs each query at each instant and in each world.
\pset format unaligned
\pset tuples_only
\pset fieldsep '  ;  '
SET client_min_messages = warning;
SET jit = off;
CREATE SCHEMA stored;
CREATE SCHEMA certain;
CREATE SCHEMA world;
SET search_path = stored, public;

-- Shared events, rows that exclude each other, duplicates, NULLs and cycles.
CREATE TABLE written (name text, a int, b int, t int4range, formula text);
INSERT INTO written VALUES
    ('e', 1, 2, '[0,4)', 'x'), ('e', 2, 3, '(,3)', 'y'), ('e', 1, 3, '[1,4)', 'z'), ('e', 3, 1, '[0,)', 'true'),
    ('e', 3, 4, '[2,5)', '!x'), ('e', 4, 2, '[0,5)', 'w'), ('e', 2, 4, '[1,3)', 'w'), ('e', 4, NULL, '[0,3)', 'y & z'),
    ('e', 1, 2, '[2,5)', 'z'), ('e', 4, 4, '[0,2)', 'x'), ('e', 2, 5, 'empty', 'true'),
    ('r', 1, 10, '[0,3)', 'x'), ('r', 1, 10, '[1,4)', 'y'), ('r', 1, 20, '[2,5)', 'true'), ('r', 2, 10, '[0,5)', '!x'),
    ('r', NULL, 30, '[1,3)', 'z'), ('r', NULL, NULL, '[2,4)', 'w'),
    ('s', 1, 10, '[0,2)', 'z'), ('s', 1, 5, '[1,5)', 'x'), ('s', NULL, 30, '[2,5)', 'y'), ('s', 3, 7, '[0,4)', 'w'),
    ('one', 1, 2, '[0,3)', 'x'), ('one', 1, 3, '[0,3)', '!x'), ('one', 1, 4, '[3,5)', 'y'), ('one', 2, 1, '[1,3)', '!x'),
    ('one', 2, NULL, '[3,4)', 'z');
CREATE TABLE events (name text, bit int, p float8);
INSERT INTO events VALUES ('x', 1, 0.31), ('y', 2, 0.57), ('z', 4, 0.73), ('w', 8, 0.11);

-- The formula with these probabilities for x, y, z and w.
CREATE FUNCTION weighed(formula text, p float8[]) RETURNS lineage LANGUAGE sql
RETURN replace(replace(replace(replace(formula, 'x', 'x:' || p[1]), 'y', 'y:' || p[2]), 'z', 'z:' || p[3]), 'w', 'w:' || p[4])::lineage;
CREATE TABLE worlds AS
    SELECT n, array_agg(sign(n & bit)::float8 ORDER BY bit) AS truth,
           exp(sum(ln(CASE WHEN n & bit > 0 THEN p ELSE 1 - p END))) AS weight
    FROM generate_series(0, 15) n, events GROUP BY n;
-- World 16 has every row.
CREATE TABLE present AS
    SELECT n, written.* FROM worlds, written WHERE probability(weighed(formula, truth)) = 1
    UNION ALL SELECT 16, * FROM written;
INSERT INTO worlds VALUES (16, NULL, 1);
SELECT format($$CREATE TABLE stored.%1$I AS SELECT a, b, t, weighed(formula, '{0.31,0.57,0.73,0.11}') AS lineage FROM written WHERE name = %1$L;
                CREATE TABLE certain.%1$I AS SELECT a, b, t FROM written WHERE name = %1$L;
                CREATE VIEW world.%1$I AS SELECT a, b FROM present
                WHERE name = %1$L AND n = current_setting('oracle.world')::int AND t @> current_setting('oracle.instant')::int$$, name)
FROM (VALUES ('e'), ('r'), ('s'), ('one')) v(name)
\set ECHO none
\gexec
\set ECHO all

-- Compares how likely each row is to be there so many times, and says how many such rows there are.
CREATE FUNCTION compared(query text, tables text) RETURNS text LANGUAGE plpgsql SET search_path = public AS $$
DECLARE
    counted text := format('SELECT q::text AS fact, count(*) AS copies FROM (%s) q GROUP BY 1', query);
    w record;
    found text[];
    facts text[] := '{}';
    weights float8[] := '{}';
    verdict text;
BEGIN
    PERFORM set_config('search_path', 'world, public', true);
    EXECUTE format('PREPARE oracle AS SELECT array_agg(concat_ws('' '', current_setting(''oracle.instant''), fact, copies)) FROM (%s) c', counted);
    FOR w IN SELECT * FROM stored.worlds, generate_series(-1, 5) instant WHERE (n = 16) = (tables = 'certain') LOOP
        PERFORM set_config('oracle.world', w.n::text, true), set_config('oracle.instant', w.instant::text, true);
        EXECUTE 'EXECUTE oracle' INTO found;
        facts := facts || found;
        weights := weights || array_fill(w.weight, ARRAY[coalesce(cardinality(found), 0)]);
    END LOOP;
    DEALLOCATE oracle;
    PERFORM set_config('search_path', tables || ', public', true);
    EXECUTE format($q$
        SELECT coalesce('WRONG ' || string_agg(concat_ws(' / ', fact, got.p, wanted.p), ', ')
                                    FILTER (WHERE (abs(got.p - wanted.p) < 1e-9) IS NOT TRUE), count(*) || ' agree')
        FROM (SELECT concat_ws(' ', instant, fact, copies) AS fact, p
              FROM tp_query(%L) r(fact text, copies int8, t int4range, p float8), generate_series(-1, 5) instant WHERE t @> instant) got
        FULL JOIN (SELECT fact, sum(p) AS p FROM unnest($1, $2) u(fact, p) GROUP BY fact) wanted USING (fact)$q$, counted)
        INTO verdict USING facts, weights;
    RETURN verdict;
END $$;
CREATE FUNCTION both_ways(query text) RETURNS text LANGUAGE sql
RETURN compared(query, 'certain') || ', ' || compared(query, 'stored');

-- INTERSECT ALL and EXCEPT ALL
SELECT both_ways('SELECT a FROM r INTERSECT ALL SELECT a FROM s');
SELECT both_ways('SELECT a FROM r EXCEPT ALL SELECT a FROM s');
SELECT both_ways('SELECT FROM r EXCEPT ALL SELECT FROM s');
SELECT both_ways('SELECT FROM r INTERSECT ALL SELECT FROM s');
SELECT both_ways('SELECT a::numeric FROM e EXCEPT ALL (SELECT a FROM r INTERSECT ALL VALUES (1), (1), (NULL))');
SELECT both_ways('(SELECT a FROM r EXCEPT ALL SELECT a FROM s) UNION (SELECT b FROM r INTERSECT ALL SELECT b FROM s)');
SELECT both_ways('SELECT a FROM e WHERE EXISTS (SELECT b FROM r WHERE r.a = e.a EXCEPT ALL SELECT b FROM s)');

-- Grouping sets
SELECT both_ways('SELECT a, b, count(*), grouping(a, b) FROM r GROUP BY ROLLUP (a, b)');
SELECT both_ways('SELECT a, b FROM r GROUP BY CUBE (a, b)');
SELECT both_ways('SELECT a + 1, sum(a) FROM r GROUP BY GROUPING SETS (a + 1, (), ()) HAVING a + 1 IS NULL OR count(*) > 1');
SELECT both_ways('SELECT a, max(b) FROM r GROUP BY DISTINCT ROLLUP (a), ROLLUP (a) HAVING grouping(a) = 1 OR a = 1');
SELECT both_ways('SELECT 7 AS k, 8, count(*) FROM r GROUP BY ROLLUP (1)');
SELECT both_ways('SELECT 1 FROM r GROUP BY ()');
SELECT both_ways('SELECT a, grouping(a) FROM r GROUP BY a HAVING grouping(a) = 0');
SELECT both_ways('SELECT a, (SELECT count(*) + grouping(r.a) FROM s WHERE s.a = r.a) FROM r GROUP BY ROLLUP (a)');
SELECT both_ways('SELECT a, rank(a) WITHIN GROUP (ORDER BY b / 10) FROM r GROUP BY ROLLUP (a)');
SELECT both_ways('SELECT a, (SELECT sum(n) FROM (SELECT count(*) AS n FROM s WHERE s.a = r.a GROUP BY ROLLUP (b)) x) FROM r');

-- Scalar subqueries. The rows of one key in "one" are never there together.
SELECT compared('SELECT a, (SELECT b FROM one WHERE one.a = r.a) FROM r', 'stored');
SELECT compared('SELECT a FROM e WHERE b = (SELECT b FROM one WHERE a = 1)', 'stored');
SELECT compared('SELECT a FROM e WHERE (a, b) < (SELECT a, b FROM one WHERE a = 2)', 'stored');
SELECT both_ways('SELECT (SELECT DISTINCT ARRAY[a::text] FROM r WHERE a = 1)');
SELECT both_ways('SELECT a, (SELECT count(*) FROM s WHERE s.a = r.a GROUP BY s.a) FROM r');
SELECT both_ways('SELECT a, CASE WHEN a = 3 THEN (SELECT b FROM s WHERE s.a = e.a) END FROM e');
SELECT both_ways('SELECT (SELECT b FROM s WHERE s.a = e.a) FROM e WHERE a > 1');
SELECT error_of($$SELECT * FROM tp_query('SELECT (SELECT b FROM s WHERE a = 1)') q(b int, t int4range, p float8)$$);
SELECT * FROM tp_timeslice(tp_query('SELECT (SELECT b FROM s WHERE a = 1)'), 3) q(b int, t int4range, p float8) ORDER BY b;
-- The second row is there only in worlds without the outer one.
SELECT compared('SELECT (SELECT b FROM s WHERE a = 1) FROM r WHERE a = 2', 'stored');
SELECT both_ways('SELECT a, (SELECT b FROM s WHERE s.a = r.a ORDER BY b DESC LIMIT 1) FROM r');

-- ARRAY. Without an order it ascends.
SELECT both_ways('SELECT a, ARRAY(SELECT b FROM r WHERE r.a = s.a ORDER BY b DESC) FROM s');
SELECT both_ways('SELECT ARRAY(SELECT ARRAY[a::text] FROM (SELECT * FROM r ORDER BY b NULLS FIRST, a) x)');
SELECT * FROM tp_timeslice(tp_query('SELECT ARRAY(SELECT b FROM certain.s)'), 1) q(b int[], t int4range);

-- WITH RECURSIVE ... UNION
SELECT both_ways('WITH RECURSIVE c(n) AS (SELECT 1 UNION SELECT b FROM c JOIN e ON a = n) TABLE c');
SELECT both_ways('WITH RECURSIVE c AS (TABLE e UNION SELECT c.a, e.b FROM c JOIN e ON e.a = c.b) TABLE c');
SELECT both_ways('WITH RECURSIVE c AS (TABLE e UNION SELECT e.a, c.b FROM c JOIN e ON e.b = c.a) SELECT * FROM c WHERE b = 4 AND a < 3');
SELECT both_ways('WITH RECURSIVE c AS (TABLE e UNION SELECT b, a FROM c) SELECT x.a, y.b FROM c x JOIN c y ON x.b = y.a WHERE x.a = 1');
SELECT both_ways('WITH RECURSIVE c(n) AS (SELECT a FROM s UNION SELECT b FROM c JOIN e ON a = n WHERE NOT EXISTS (SELECT FROM r WHERE r.a = e.b)) TABLE c');
SELECT both_ways('WITH RECURSIVE c(n) AS (SELECT 1 UNION SELECT b FROM c LEFT JOIN e ON a = n) TABLE c');
SELECT both_ways($$WITH RECURSIVE c(n) AS (SELECT text '1' COLLATE "C" UNION SELECT b::text FROM c JOIN e ON a::text = n) TABLE c$$);
-- Steps that make new values.
SELECT both_ways('WITH RECURSIVE c(n, d) AS (SELECT 1, 0 UNION SELECT b, d + 1 FROM c JOIN e ON a = n WHERE d < 4) TABLE c');
SELECT both_ways('WITH RECURSIVE c(n) AS (SELECT a FROM s UNION SELECT (n + b) % 4 FROM c JOIN e ON a = n) TABLE c');
SELECT both_ways('WITH RECURSIVE c(n) AS (SELECT a FROM r UNION SELECT generate_series(n, 3) FROM c) TABLE c');
-- This cycle is in no world, so counting along it ends. Nor is 2 reached where it leads to 1.
SELECT compared('WITH RECURSIVE c(n, d) AS (SELECT 1, 0 UNION SELECT b, d + 1 FROM c JOIN one ON a = n) TABLE c', 'stored');
SELECT compared('WITH RECURSIVE c(m, n) AS (SELECT 0, 1 UNION SELECT n, b FROM c JOIN one ON a = n WHERE 1 / (m - 2) < 9) TABLE c', 'stored');
-- Steps that see several rows of a round.
SELECT both_ways('WITH RECURSIVE c AS (TABLE e UNION (WITH d AS (TABLE c) SELECT x.a, y.b FROM d x JOIN d y ON x.b = y.a)) TABLE c');
SELECT both_ways('WITH RECURSIVE c(n) AS (SELECT a FROM s UNION (SELECT b FROM c JOIN e ON a = n UNION SELECT b FROM r)) TABLE c');
SELECT compared('WITH RECURSIVE c(n) AS (SELECT a FROM s UNION SELECT max(b) FROM (SELECT b FROM c JOIN e ON a = n) x) TABLE c', 'certain');
SELECT error_of($$SELECT * FROM tp_query('WITH RECURSIVE c(n) AS (SELECT a FROM s UNION SELECT max(n) FROM (TABLE c) x) TABLE c') q(n int, t int4range, p float8)$$);

-- WITH RECURSIVE ... UNION ALL
SELECT both_ways('WITH RECURSIVE c(n, d) AS (SELECT 1, 0 UNION ALL SELECT b, d + 1 FROM c JOIN e ON a = n WHERE d < 3) SELECT n FROM c');
SELECT both_ways('WITH RECURSIVE c(n, path) AS (SELECT 1, ARRAY[1] UNION ALL SELECT b, path || b FROM c JOIN e ON a = n WHERE b <> ALL (path)) TABLE c');
SELECT both_ways('WITH RECURSIVE c(n) AS (SELECT 1 UNION ALL SELECT b FROM c JOIN e ON a = n) CYCLE n SET looped USING path TABLE c');
SELECT both_ways('WITH RECURSIVE c(n) AS (SELECT 1 UNION ALL SELECT b FROM c JOIN e ON a = n AND b > a) SEARCH BREADTH FIRST BY n SET place TABLE c');
SELECT compared('WITH RECURSIVE c(n) AS (SELECT 1 UNION ALL SELECT b FROM c JOIN one ON a = n) TABLE c', 'stored');
SELECT both_ways('WITH RECURSIVE c(n) AS (SELECT b FROM s UNION ALL SELECT * FROM (SELECT min(n) / 3 FROM (TABLE c) x) y(n) WHERE n > 0 OR n IS NULL AND false) TABLE c');

-- Recursion inside other queries, and around them.
SELECT both_ways('SELECT s.a, n FROM s, LATERAL (WITH RECURSIVE c(n) AS (SELECT s.a UNION SELECT b FROM c JOIN e ON a = n) TABLE c) x');
SELECT both_ways('SELECT a FROM r WHERE 4 IN (WITH RECURSIVE c(n) AS (SELECT r.a UNION SELECT b FROM c JOIN e ON a = n AND b <> r.b / 10) TABLE c)');
SELECT both_ways('WITH RECURSIVE c(n) AS (SELECT 1 UNION SELECT b FROM c JOIN links ON a = n), links AS (TABLE e EXCEPT TABLE one) SELECT count(*) FROM c');
SELECT compared('WITH RECURSIVE c(n) AS (SELECT 3 UNION (WITH RECURSIVE d(m) AS (TABLE c UNION SELECT b FROM d JOIN one ON a = m AND b > 2) SELECT b FROM d JOIN e ON a = m)) TABLE c', 'certain');
SELECT both_ways('WITH RECURSIVE c(n) AS (SELECT 1 UNION SELECT b FROM c JOIN e ON a = n WHERE (SELECT count(*) FROM r WHERE r.a <= n) < 3) TABLE c');

-- With links 1-2, 2-3 and 1-3 at 0.5 each, 3 is reached at 1 - 0.5 * 0.75.
CREATE TABLE links (a int, b int, t numrange, lineage lineage);
INSERT INTO links VALUES (1, 2, '[0,9]', 'x:0.5'), (2, 3, '(0,)', 'y:0.5'), (1, 3, '(,4]', 'z:0.5'), (3, 1, '[0,9)', 'true');
SELECT tp_create_view('closure', 'WITH RECURSIVE c AS (TABLE links UNION SELECT c.a, l.b FROM c JOIN links l ON l.a = c.b) TABLE c');
SELECT * FROM closure WHERE a = 1 AND b = 3 ORDER BY t;
SELECT * FROM tp_timeslice(NULL::closure, numrange(3, 5)) WHERE a = 1 AND b = 3 ORDER BY t;

-- A filter on a column that the step hands on reaches the first rows.
SELECT trim(line) FROM plan_of('SELECT * FROM closure WHERE a = 1', 'Filter') line WHERE line ~ 'a = 1' LIMIT 1;

-- What never ends can be stopped.
SET statement_timeout = '200ms';
SELECT * FROM tp_query('WITH RECURSIVE c(n) AS (SELECT 1 UNION ALL SELECT b FROM c JOIN e ON a = n) TABLE c') q(n int, t int4range, p float8);
RESET statement_timeout;
SET work_mem = '64kB';
SET temp_file_limit = '1MB';
SELECT left(error_of($$SELECT * FROM tp_query('WITH RECURSIVE c(n) AS (SELECT a FROM certain.r UNION SELECT n + 1 FROM c) TABLE c') q(n int, t int4range, p float8)$$), 25);
RESET work_mem;
RESET temp_file_limit;

-- Up the left rail, over a certain rung, and on up the right one. With n links of probability p in
-- each rail, that has the probability p^n * (1 + n * (1 - p)).
CREATE TABLE ladder AS
    SELECT a, a + 2 AS b, int4range(0, 1) AS t, lineage('rail' || a, 0.99) AS lineage FROM generate_series(0, 199) a
    UNION ALL SELECT a, a + 1, '[0,1)', 'true' FROM generate_series(0, 200, 2) a;
SELECT abs(p - 0.99 ^ 100 * 2) < 1e-12
FROM tp_query('WITH RECURSIVE c(n) AS (SELECT 0 UNION SELECT b FROM c JOIN ladder ON a = n) SELECT FROM c WHERE n = 201') q(t int4range, p float8);

CREATE TABLE dense AS
    SELECT a, b, int4range(0, 1) AS t, lineage(a || '-' || b, 0.5) AS lineage
    FROM generate_series(1, 1000) a, LATERAL (SELECT (a * k + k / 2) % 1000 + 1 FROM unnest('{3,7,11,13,17}'::int[]) k) x(b);
SELECT error_of($$SELECT * FROM tp_query('WITH RECURSIVE c(n) AS (SELECT 1 UNION SELECT b FROM c JOIN dense ON a = n) SELECT FROM c WHERE n = 5')
                  q(t int4range, p float8)$$);
SELECT p > 0 FROM tp_query('WITH RECURSIVE c(n, d) AS (SELECT 1, 0 UNION SELECT b, d + 1 FROM c JOIN dense ON a = n WHERE d < 3)
                            SELECT FROM c WHERE n = 5') q(t int4range, p float8);
DROP SCHEMA stored, certain, world CASCADE;

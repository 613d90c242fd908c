-- The nodes in every position of a plan, for a set operation and for a join.
\pset format unaligned
\pset tuples_only
\pset fieldsep '  ;  '
BEGIN;
CREATE TABLE reference AS SELECT * FROM tp_except(NULL::c, tp_union(NULL::a, NULL::b));
CREATE TABLE products AS SELECT * FROM (VALUES ('milk', 2), ('chips', 4), (NULL, 1), ('milk', 7)) v(name, day);
CREATE TABLE calls AS SELECT * FROM (VALUES
    ('tp_except(NULL::c, tp_union(NULL::a, NULL::b))'),
    ($$tp_anti_join(NULL::c, tp_union(NULL::a, NULL::b), 'r.product = s.product AND r.product <= s.product')$$)) v(call);

-- Whether a query gives the same with each call in the place of @@ as with the stored result.
CREATE FUNCTION pg_temp.works(query text) RETURNS bool LANGUAGE sql AS $$
    SELECT bool_and(same_rows(replace(query, '@@', call), replace(query, '@@', 'reference'))) FROM calls
$$;
CREATE TABLE positions AS SELECT * FROM (VALUES
    ('correlated', 'SELECT name, (SELECT sum(p) FROM @@ x WHERE x.product = name) FROM products'),
    ('correlated on time', 'SELECT name, (SELECT count(*) FROM @@ x WHERE x.t @> day) FROM products'),
    ('cut short', 'SELECT name FROM products WHERE EXISTS (SELECT FROM @@ x WHERE x.t @> day OFFSET 0)'),
    ('lateral', 'SELECT * FROM products, LATERAL (SELECT * FROM @@ x WHERE product = name ORDER BY t LIMIT 2) y'),
    ('inner side', 'SELECT * FROM products LEFT JOIN @@ x ON x.t @> day'),
    ('merge join', 'SELECT * FROM products FULL JOIN @@ x ON product = name'),
    ('placeholder', 'SELECT name, y.* FROM products LEFT JOIN (SELECT product, coalesce(p, 0) FROM @@ x) y ON product = name'),
    ('whole row', 'SELECT x::text, to_jsonb(x) FROM @@ x'),
    ('no columns', 'SELECT 1 FROM @@ x'),
    ('projection', $$SELECT upper(product), p * 2, lineage & 'z' FROM @@ x$$),
    ('initplan', 'SELECT * FROM @@ x WHERE product = (SELECT max(name) FROM products)'),
    ('CTE twice', 'WITH w AS (SELECT * FROM @@ x) SELECT * FROM w, w AS v WHERE w.p < v.p'),
    ('recursive', 'WITH RECURSIVE w(n) AS (SELECT 1 UNION SELECT upper(t) FROM w, @@ x WHERE t @> n) TABLE w'),
    ('union all', $$SELECT * FROM (SELECT * FROM @@ x UNION ALL TABLE a) u WHERE product = 'milk'$$),
    ('window', 'SELECT product, rank() OVER (PARTITION BY product ORDER BY t) FROM @@ x'),
    ('for update', 'SELECT * FROM products, @@ x WHERE product = name FOR UPDATE OF products')) v(name, query);
SET LOCAL enable_material = off;
SET LOCAL enable_hashjoin = off;
SELECT name, pg_temp.works(query) FROM positions;

-- All of it again on the stock path, and compiled.
SET LOCAL tpset.enable_tuned_sort = off;
SELECT bool_and(pg_temp.works(query)) FROM positions;
RESET tpset.enable_tuned_sort;
SET LOCAL jit = on;
SET LOCAL jit_above_cost = 0;
SELECT bool_and(pg_temp.works(query)) FROM positions;
RESET jit_above_cost;

-- A sort that has spilled is read again, and a changed parameter sorts again.
SET LOCAL work_mem = '64kB';
SELECT n, (SELECT count(*) FROM tp_union(NULL::big_r, NULL::big_s) WHERE upper(t) > n) =
          (SELECT count(*) FROM tp_union(NULL::big_r, NULL::big_s) WHERE k > n - 1000)
FROM generate_series(-2, 0) n;
RESET work_mem;

-- Arguments from the row at the left
SELECT day, product, t FROM products, tp_timeslice(NULL::c, day) ORDER BY 1, 2;
SELECT name, (SELECT count(*) FROM tp_union(NULL::a, name)) FROM unnest('{a,b}'::text[]) name;
SELECT name, count(*) FROM unnest('{a,b}'::regclass[]) name, tp_union(NULL::a, tp_distinct(name)) GROUP BY 1 ORDER BY 2;

-- WITH ORDINALITY and ROWS FROM
SELECT count(*), max(ordinality), sum(p) FROM tp_except(NULL::c, tp_union(NULL::a, NULL::b)) WITH ORDINALITY;
SELECT count(n), count(t), count(x) FROM ROWS FROM (
    generate_series(1, 9), tp_distinct('SELECT t FROM b') AS (t int4range),
    tp_join('b', 'b', 'true') AS (x text, y text, during int4range, p float8)) AS f(n);

-- Functions
CREATE FUNCTION inlined(wanted text) RETURNS SETOF a LANGUAGE sql STABLE
    AS 'SELECT * FROM tp_union(NULL::a, NULL::b) WHERE product = wanted';
CREATE FUNCTION in_sql(operand text) RETURNS int8 LANGUAGE sql
    BEGIN ATOMIC SELECT count(*) FROM tp_union(NULL::a, operand); END;
CREATE FUNCTION in_plpgsql(operand regclass, condition text) RETURNS SETOF a LANGUAGE plpgsql
    AS 'BEGIN RETURN QUERY SELECT * FROM tp_semi_join(NULL::a, operand, condition); END';
SELECT count(*) FROM inlined('milk');
SELECT in_sql('a'), in_sql('b');
SELECT array_agg((SELECT count(*) FROM in_plpgsql(CASE n % 2 WHEN 0 THEN 'b' ELSE 'c' END::regclass, 'r.product = s.product')))
FROM generate_series(1, 8) n;

-- Views and materialized views
CREATE TABLE growing AS TABLE b;
CREATE VIEW live AS SELECT * FROM tp_intersect(NULL::a, NULL::growing);
CREATE MATERIALIZED VIEW kept AS SELECT * FROM live;
CREATE UNIQUE INDEX ON kept (product, t);
INSERT INTO growing SELECT * FROM tp_distinct(NULL::c);
SELECT (SELECT count(*) FROM kept), (SELECT count(*) FROM live);
REFRESH MATERIALIZED VIEW CONCURRENTLY kept;
SELECT same_rows('TABLE kept', 'TABLE live');

-- Writing to an operand does not change what the statement reads.
INSERT INTO growing SELECT * FROM tp_union(NULL::growing, NULL::a);
\echo :ROW_COUNT
UPDATE products SET day = upper(t) FROM tp_except(NULL::c, NULL::a) WHERE product = name AND t @> day;
SELECT * FROM products ORDER BY 1, 2;

-- EXPLAIN in full, under a join and on a cached plan
PREPARE joined(text) AS SELECT * FROM products JOIN tp_except(NULL::c, tp_union(NULL::a, NULL::b)) ON product = name WHERE name <> $1;
SET LOCAL plan_cache_mode = force_generic_plan;
CREATE FUNCTION pg_temp.explained(query text) RETURNS jsonb LANGUAGE plpgsql AS $$
DECLARE
    plan jsonb;
BEGIN
    EXECUTE 'EXPLAIN (ANALYZE, VERBOSE, FORMAT JSON) ' || query INTO plan;
    RETURN plan;
END $$;
SELECT jsonb_path_query_array(plan, 'strict $.**.Operation'), jsonb_path_query_array(plan, 'strict $.**."Windows Made"')
FROM generate_series(1, 2) n, pg_temp.explained(format('EXECUTE joined(%L)', n)) plan;
SELECT bool_and(pg_temp.explained(replace(query, '@@', call))::text ~ 'Windows Made') FROM positions, calls;
ROLLBACK;

-- Cursors
BEGIN;
DECLARE scrolling SCROLL CURSOR WITH HOLD FOR
    SELECT t FROM tp_except($$SELECT int4range(1, 9)$$, $$VALUES (int4range(2, 3)), ('[5,6)')$$) AS (t int4range);
DECLARE forward NO SCROLL CURSOR WITH HOLD FOR
    SELECT t FROM tp_anti_join($$SELECT int4range(1, 9)$$, $$VALUES (int4range(2, 3)), ('[5,6)')$$, 'true') AS (t int4range);
FETCH 2 FROM scrolling;
FETCH PRIOR FROM scrolling;
FETCH 1 FROM forward;
FETCH 1 FROM forward;
COMMIT;
FETCH LAST FROM scrolling;
FETCH ABSOLUTE 2 FROM scrolling;
FETCH ALL FROM forward;

-- LIMIT, DISTINCT ON and window functions over certain rows.
CREATE SCHEMA ranks;
SET search_path = ranks, public;

CREATE TABLE prices (sku text, priority int, price int, t int4range);
INSERT INTO prices VALUES ('a', 3, 10, '[0,20)'), ('a', 2, 8, '[3,9)'), ('a', 1, 5, '[6,12)'), ('a', 2, 10, '[15,17)');
CREATE TABLE pay (dept text, emp text, amount int, t int4range);
INSERT INTO pay VALUES ('x', 'ann', 30, '[0,6)'), ('x', 'bob', 30, '[2,8)'), ('x', 'cat', 20, '[0,8)'),
                       ('x', 'dan', NULL, '[4,6)'), ('y', 'eve', 10, '[0,8)');

-- A query's rows, each with all of its time.
CREATE FUNCTION history(query text) RETURNS TABLE (fact text, t int4multirange) LANGUAGE sql AS $$
    SELECT fact, range_agg(t)
    FROM tp_query(format('SELECT q::text FROM (%s) q', query)) AS (fact text, t int4range)
    GROUP BY fact ORDER BY fact
$$;

-- Of overlapping prices the strongest wins. Equal winners that touch are merged.
SELECT * FROM tp_query('SELECT DISTINCT ON (sku) price FROM prices ORDER BY sku, priority')
    AS (price int, t int4range) ORDER BY t;

-- NULL sorts as it does in SQL, and the select list breaks ties.
SELECT * FROM history('SELECT emp FROM pay ORDER BY amount DESC LIMIT 1');
SELECT * FROM history('SELECT emp FROM pay ORDER BY amount DESC NULLS LAST LIMIT 1 OFFSET 1');
SELECT * FROM history('SELECT emp FROM pay ORDER BY amount DESC NULLS LAST FETCH FIRST ROW WITH TIES');
SELECT * FROM history('SELECT emp FROM pay ORDER BY amount DESC NULLS LAST OFFSET 1 FETCH FIRST ROW WITH TIES');
SELECT * FROM history('SELECT amount, emp FROM pay OFFSET 3');
SELECT * FROM history('SELECT emp FROM pay UNION SELECT sku FROM prices ORDER BY 1 LIMIT 2');

-- Duplicates take places, unless DISTINCT has removed them.
SELECT * FROM history('SELECT sum(amount) FROM (SELECT amount FROM pay WHERE amount > 10 ORDER BY 1 DESC LIMIT 2) s');
SELECT * FROM history('SELECT sum(amount) FROM (SELECT DISTINCT amount FROM pay WHERE amount > 10 ORDER BY 1 DESC LIMIT 2) s');

-- Without an order of its own, a LIMIT or a window has that of its subquery.
SELECT * FROM history('SELECT emp FROM (SELECT emp FROM pay ORDER BY amount) s LIMIT 1');
SELECT * FROM history('WITH s AS (SELECT emp FROM pay ORDER BY amount) SELECT emp FROM (TABLE s) r LIMIT 1');
SELECT * FROM history($$SELECT emp, row_number() OVER (), rank() OVER ()
                        FROM (SELECT emp FROM pay WHERE emp > 'bob' ORDER BY amount) s$$);

-- The three ranks.
SELECT * FROM history($$SELECT emp, row_number() OVER w, rank() OVER w, dense_rank() OVER w
                        FROM pay WINDOW w AS (PARTITION BY dept ORDER BY amount DESC NULLS LAST)$$);

-- Other functions and frames. Windows come after groups, and before DISTINCT and LIMIT.
SELECT * FROM history($$SELECT emp, lag(emp) OVER (ORDER BY amount), sum(amount) OVER (PARTITION BY dept) FROM pay$$);
SELECT * FROM history($$SELECT emp, string_agg(emp, '+') OVER (ORDER BY amount RANGE 10 PRECEDING EXCLUDE CURRENT ROW)
                        FROM pay WHERE amount > 0$$);
SELECT * FROM history($$SELECT dept, 100 * sum(amount) / sum(sum(amount)) OVER () AS share FROM pay GROUP BY dept
                        ORDER BY share DESC LIMIT 1$$);

-- A function that returns a set comes after windows, and before LIMIT.
SELECT * FROM history($$SELECT emp, generate_series(1, 2), count(*) OVER () FROM pay WHERE dept = 'y'$$);
SELECT * FROM history($$SELECT emp, generate_series(1, 2) FROM pay ORDER BY emp LIMIT 3$$);

-- The count may be an argument, come from an outer row, or change with time.
SELECT * FROM tp_query('SELECT emp FROM pay ORDER BY emp DESC LIMIT $1', 1) AS (emp text, t int4range);
SELECT * FROM history($$SELECT n, emp FROM (VALUES (0), (1), (2)) v (n),
                        LATERAL (SELECT emp FROM pay ORDER BY emp DESC LIMIT n) s$$);
SELECT * FROM history('SELECT emp FROM pay ORDER BY emp LIMIT (SELECT count(*) - 1 FROM prices HAVING count(*) > 0)');

-- Each row keeps its own spelling of a key. Values without an order can be carried.
CREATE TABLE spelt (k numeric, v int, doc json, t int4range);
INSERT INTO spelt VALUES (1.0, 1, '{"a": 1}', '[0,4)'), (1.00, 2, '{"a": 2}', '[2,6)');
SELECT * FROM history('SELECT DISTINCT ON (k) k, doc FROM spelt ORDER BY k, v DESC');
SELECT * FROM history('SELECT ROW(doc) FROM spelt LIMIT 1');
CREATE DOMAIN positive AS int CHECK (VALUE > 0);
SELECT * FROM history('SELECT lag(v::positive) OVER (ORDER BY v) FROM spelt');

-- Errors.
SELECT error_of(format('SELECT * FROM history(%L)', query)) FROM unnest(ARRAY[
    'SELECT emp FROM pay LIMIT -1',
    'SELECT emp FROM pay OFFSET -1',
    'SELECT emp FROM pay LIMIT (SELECT -count(*) FROM prices)',
    'SELECT sum(amount) OVER (ROWS -1 PRECEDING) FROM pay',
    'SELECT sum(amount) OVER (ROWS (SELECT count(*) FROM prices) PRECEDING) FROM pay',
    'SELECT emp FROM pay ORDER BY random() LIMIT 1',
    'SELECT emp FROM pay LIMIT random()']) query;

-- A window sees one instant.
SELECT error_of(format('SELECT * FROM history(%L)', query)) FROM unnest(ARRAY[
    'SELECT lag(amount) OVER (PARTITION BY emp ORDER BY t) FROM pay',
    'SELECT sum(amount) OVER (ORDER BY since) FROM (SELECT amount, lower(t) AS since FROM pay) s',
    'SELECT lead(amount) OVER () FROM (SELECT amount FROM pay ORDER BY upper(t)) s',
    'SELECT lag(amount) OVER (ORDER BY pay.t) FROM prices LEFT JOIN pay ON priority = 1']) query;
SELECT * FROM history('SELECT emp FROM pay ORDER BY lower(t) DESC LIMIT 1');

-- A range that is made with a window would be a fact, and not the rows' time.
SELECT error_of($$SELECT * FROM history('SELECT emp FROM (SELECT emp, int4range(amount, lead(amount) OVER (ORDER BY amount)) AS t FROM pay) s')$$);

-- A view keeps apart a column of the table and an output of the same name.
SELECT tp_create_view('cheapest', 'SELECT -amount AS amount FROM pay ORDER BY pay.amount LIMIT 1') \gset
SELECT amount, t FROM cheapest;

-- A filter on the partition or on time reaches the table, and one on the rank is part of the node.
-- Any other stays above it.
SELECT tp_create_view('placed', 'SELECT *, rank() OVER (PARTITION BY dept ORDER BY amount DESC) FROM pay') \gset
SELECT plan_of($$SELECT * FROM placed WHERE dept = 'x' AND rank <= 2 AND amount < 30$$, 'Filter|Window|Keep');
SELECT trim(line) FROM plan_of('SELECT * FROM placed WHERE t @> 1', 'Filter') line WHERE line ~ 'tp_overlaps';
SELECT * FROM placed WHERE dept = 'x' AND rank <= 2 AND amount < 30 AND t @> 1;

-- Many rows at once: in little memory, with a worker, and without the short ways.
CREATE TABLE crowd AS
    SELECT i AS id, i % 2 AS k, i * 7919 % 1000 AS v, int4range(i % 7, 7 + i % 5) AS t FROM generate_series(1, 30000) i;
ANALYZE crowd;
CREATE FUNCTION agrees_with_snapshots(query text) RETURNS bool LANGUAGE sql AS $$
    SELECT same_rows(
        format('SELECT id, n, generate_series(lower(t), upper(t) - 1) FROM tp_query(%L) AS (id int, n int8, t int4range)', query),
        format('SELECT id, n, at FROM generate_series(0, 10) at,
                LATERAL (WITH crowd AS (SELECT * FROM ranks.crowd WHERE t @> at) SELECT * FROM (%s) q) q (id, n)', query))
$$;
CREATE TABLE queries AS SELECT unnest(ARRAY[
    'SELECT id, 0::int8 FROM crowd ORDER BY v, id LIMIT 9000 OFFSET 100',
    'SELECT * FROM (SELECT id, dense_rank() OVER (PARTITION BY k ORDER BY v) n FROM crowd) s WHERE n BETWEEN 2 AND 9',
    'SELECT id, sum(v) OVER (PARTITION BY k ORDER BY id ROWS BETWEEN 2 PRECEDING AND 1 FOLLOWING) FROM crowd']) AS query;
SET work_mem = '64kB';
SELECT bool_and(agrees_with_snapshots(query)) FROM queries;
RESET work_mem;

\set near 'SELECT * FROM tp_query(''SELECT id, lag(v, 2) OVER w, sum(v) OVER (w ROWS 3 PRECEDING) FROM (SELECT id, v, int4range(id, id + v % 40) t FROM crowd WHERE id < 2000) s WINDOW w AS (ORDER BY v)'') AS (id int, a int, b int8, t int4range)'
CREATE TABLE near AS :near;
SET tpset.enable_running_state = off;
SELECT same_rows('TABLE near', :'near');
RESET tpset.enable_running_state;

\set best 'SELECT * FROM tp_query(''SELECT DISTINCT ON (v) v, id FROM crowd ORDER BY v, id DESC'') AS (v int, id int, t int4range)'
CREATE TABLE best AS :best;
SET max_parallel_workers_per_gather = 1;
SET parallel_setup_cost = 0;
SET parallel_tuple_cost = 0;
SET min_parallel_table_scan_size = 0;
SELECT plan_of(:'best');
SELECT same_rows('TABLE best', :'best');

SET client_min_messages = warning;
DROP SCHEMA ranks CASCADE;

-- LIMIT, DISTINCT ON and window functions over uncertain rows.
CREATE SCHEMA ranks;
SET search_path = ranks, public;

CREATE TABLE scores (name text, score int, t int4range, lineage lineage);
INSERT INTO scores VALUES ('a', 30, '[0,9)', 'a:0.5'), ('b', 20, '[0,9)', 'b:0.8'), ('c', 10, '[0,9)', 'true'),
                          ('d', 20, '[5,9)', 'd:0.25');

CREATE FUNCTION outcomes(query text) RETURNS TABLE (fact text, t int4range, lineage text, p float8)
LANGUAGE sql AS $$
    SELECT fact, t, lineage::text, p
    FROM tp_query(format('SELECT q::text FROM (%s) q', query)) AS (fact text, t int4range, lineage lineage, p float8)
    ORDER BY t, fact
$$;

-- How likely each row is among the first.
SELECT * FROM outcomes('SELECT name FROM scores ORDER BY score DESC LIMIT 1');
SELECT * FROM outcomes('SELECT name FROM scores ORDER BY score DESC FETCH FIRST ROW WITH TIES');

-- A row for each rank, and one row for a test of it.
SELECT fact, t, p FROM outcomes('SELECT name, rank() OVER (ORDER BY score DESC) FROM scores') WHERE fact ~ 'c';
SELECT fact, t, p FROM outcomes('SELECT name, dense_rank() OVER (ORDER BY score DESC) FROM scores') WHERE fact ~ 'c';
SELECT * FROM outcomes('SELECT name FROM (SELECT name, rank() OVER (ORDER BY score DESC) FROM scores) s WHERE rank <= 2');

-- A rank that no world has is not there, so no expression fails on it.
CREATE TABLE either (name text, t int4range, lineage lineage);
INSERT INTO either VALUES ('a', '[0,1)', 'x:0.25'), ('b', '[0,1)', '!x:0.25'), ('c', '[0,1)', 'true');
SELECT fact, p FROM outcomes($$SELECT name, 6 / (3 - row_number() OVER (ORDER BY name)) FROM either$$);

-- Other functions go by worlds, and several windows agree on the world.
SELECT fact, t, p FROM outcomes('SELECT name, lag(name) OVER (ORDER BY score DESC), count(*) OVER (PARTITION BY score) FROM scores')
WHERE lower(t) = 5 AND fact ~ '^.[cd]';

-- Up to 16 uncertain rows in a partition.
CREATE TABLE crowd AS
    SELECT i AS id, i % 7 AS k, i * 7919 % 10007 AS v, int4range(i % 3, 3 + i % 4) AS t,
           lineage('e' || i, (1 + i % 9) / 10.0)
    FROM generate_series(1, 10000) i;
ANALYZE crowd;
SELECT count(*) FROM outcomes('SELECT max(id) OVER () FROM (SELECT id, int4range(0, 1) t FROM crowd WHERE id <= 16) s');
SELECT error_of($$SELECT * FROM outcomes('SELECT max(id) OVER () FROM (SELECT id, int4range(0, 1) t FROM crowd WHERE id <= 17) s')$$);

-- Ranks have a limit too, and its hint works.
SELECT error_of($$SELECT * FROM outcomes('SELECT id FROM crowd ORDER BY v LIMIT 1')$$);
SELECT tp_create_view('leader', 'SELECT id FROM crowd ORDER BY v LIMIT 1') \gset
SELECT id, t, p FROM leader WHERE p > 0.3 ORDER BY t, id;
SELECT plan_of('SELECT * FROM leader WHERE p > 0.3', 'Keep|Pruned');
SELECT plan_of('SELECT * FROM leader ORDER BY p DESC LIMIT 3', 'Keep|Pruned');

-- Pruning changes no row.
CREATE TABLE few AS SELECT id, k, v, t, CASE WHEN id % 10 = 0 THEN lineage('shared', 0.5) ELSE lineage END AS lineage
                    FROM crowd WHERE id <= 40;
CREATE FUNCTION pruning(query text, tail text, OUT is_pruned bool, OUT same_rows bool) LANGUAGE plpgsql AS $$
DECLARE
    statement text := format('SELECT * FROM tp_query(%L) AS (a int, b int8, t int4range, lineage lineage, p float8) %s', query, tail);
BEGIN
    is_pruned := EXISTS (SELECT FROM plan_of(statement, 'Pruned') line WHERE line ~ 'Pruned');
    EXECUTE 'CREATE TABLE pruned AS ' || statement;
    SET tpset.enable_pushdown = off;
    same_rows := same_rows('TABLE pruned', statement);
    RESET tpset.enable_pushdown;
    DROP TABLE pruned;
END $$;
SELECT query, by_p, likeliest
FROM unnest(ARRAY[
        'SELECT id, 0::int8 FROM few ORDER BY v LIMIT 3',
        'SELECT k, 0::int8 FROM few ORDER BY v LIMIT 3 OFFSET 1',
        'SELECT id, rank() OVER (ORDER BY v) FROM few',
        'SELECT DISTINCT ON (k) k, id::int8 FROM few ORDER BY k, v',
        'SELECT DISTINCT ON (k) id % 2, 0::int8 FROM few ORDER BY k, v',
        'SELECT id, n % 2 FROM (SELECT id, dense_rank() OVER (ORDER BY k) n FROM few) s WHERE n < 5',
        'SELECT * FROM (SELECT id, 0::int8 FROM few ORDER BY v LIMIT 3) s WHERE id % 2 = 0',
        'SELECT count(*)::int, 0::int8 FROM (SELECT id FROM few WHERE id < 9 ORDER BY v LIMIT 3) s']) query,
     pruning(query, 'WHERE p > 0.3') by_p,
     pruning(query, 'ORDER BY p DESC, a, b, t LIMIT 4') likeliest;

SET client_min_messages = warning;
DROP SCHEMA ranks CASCADE;

-- What a Citus worker does with the SQL that it is sent. This needs no Citus.
CREATE TABLE shard_r (k int, t int4range, lineage lineage);
CREATE TABLE shard_s (LIKE shard_r);
INSERT INTO shard_r VALUES (1, '[0,10)', 'a:0.5'), (2, '[0,4)', 'b:0.5');
INSERT INTO shard_s VALUES (1, '[4,6)', 'c:0.25');

CREATE FUNCTION sent(old text DEFAULT '', new text DEFAULT '') RETURNS text LANGUAGE sql RETURN replace($$
    SELECT * FROM (
        SELECT k, tp_shard_column(2, NULL::int4range, count(*)) AS t,
               tp_shard_column(3, NULL::lineage, count(*)) AS lineage,
               tp_shard_column(4, NULL::float8, count(*)) AS p
        FROM (SELECT 0 AS side, * FROM shard_r UNION ALL SELECT 1, * FROM shard_s) o
        GROUP BY k, o.t
        HAVING tp_shard_sweep('Except'::text, 'tp_except'::text, false, '{1}'::int[], '{}'::int[],
                              ROW(count(*)), ROW(count(*)), ROW(count(*)),
                              'r'::text, '{2,3,0,1}'::int[], count(ROW(k, o.t, o.lineage)),
                              's'::text, '{2,3,0,1}'::int[], count(ROW(k, o.t, o.lineage)))
    ) sweep WHERE tp_shard_mark(t) ORDER BY k, t$$, old, new);

-- The query stands for a sweep.
SELECT sent() \gexec

-- It reads the same rows if Citus has put something else in the place of the operands.
SELECT sent('shard_s) o', 'shard_s) u, LATERAL (SELECT) x) o') AS query \gset
SELECT replace(:'query', 'FROM (SELECT 0', 'FROM (SELECT u.* FROM (SELECT 0') \gexec

-- Anything else is refused.
CREATE FUNCTION refusal(query text) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE query;
    RETURN 'none';
EXCEPTION WHEN OTHERS THEN
    RETURN SQLERRM;
END$$;
SELECT new, refusal(sent(old, new)) FROM (VALUES
    ('tp_shard_mark(t)', 'true'),
    ('''Except''', '''Other'''),
    ('''Except''', '''Episodes'''),
    ('''tp_except''', 'NULL'),
    ('false', 'true'),
    ('{1}', '{2}'),
    ('{1}', '{}'),
    ('{1}', '{NULL}'),
    ('{}', '{1,1}'),
    ('{2,3,0,1}', '{1,3,0,2}'),
    ('{2,3,0,1}', '{2,1,0,3}'),
    ('{2,3,0,1}', '{2,3,1}'),
    ('{2,3,0,1}', '{2,3,0,9}'),
    ('{2,3,0,1}', '{2}'),
    ('ROW(k, o.t', 'ROW(k + 1, o.t'),
    ('ROW(count(*)),' || E'\n', 'ROW(count(*), 1),'),
    ('NULL::lineage', 'NULL::text'),
    ('GROUP BY', 'WHERE tp_shard_mark(k = 1) GROUP BY')) v (old, new);

-- A ranking: of each key's rows the one with the highest v, and its row_number().
CREATE FUNCTION ranking(numbers text) RETURNS text LANGUAGE sql RETURN format($$
    SELECT * FROM (
        SELECT k, tp_shard_column(2, NULL::int, count(*)) AS v, tp_shard_column(3, NULL::int8, count(*)) AS n,
               tp_shard_column(4, NULL::int4range, count(*)) AS t, tp_shard_column(5, NULL::lineage, count(*)) AS lineage,
               tp_shard_column(6, NULL::float8, count(*)) AS p
        FROM (VALUES (1, 5, int4range(0, 4)), (1, 7, '[2,6)')) o(k, v, t)
        GROUP BY k, o.t
        HAVING tp_shard_sweep('Ranking'::text, 'tp_query'::text, true, '{1,2,3}'::int[], %L::int[],
                              ROW(count(*)), ROW(count(*)), ROW(count(*), 1::int8),
                              'r'::text, '{3,0,0,1,0,2}'::int[], count(ROW(k, o.v, o.t)))
    ) sweep WHERE tp_shard_mark(t) ORDER BY t$$, numbers);
SELECT ranking('{1, 0,1, 1, 0,1,1, 1, 0,1, 1, 1,0,0, 0}') \gexec
SELECT fault, refusal(ranking(numbers)) FROM (VALUES
    ('no numbers', '{}'),
    ('no such fact', '{1, 0,1, 1, 1,1,1, 1, 0,1, 1, 1,0,0, 0}'),
    ('too few keys', '{1, 1,1, 1, 0,1,1, 1, 0,1, 1, 1,0,0, 0}'),
    ('no such rank', '{1, 0,1, 1, 0,1,1, 1, 0,1, 1, 1,0,1, 0}'),
    ('a frame', '{1, 0,1, 1, 0,1,1, 1, 0,1, 1, 7,0,0, 0}'),
    ('cut short', '{1, 0,1, 1, 0,1,1, 1, 0,1, 1}')) v (fault, numbers);

-- The tables need their privileges.
CREATE ROLE regress_shard_reader;
GRANT SELECT ON shard_r TO regress_shard_reader;
SET ROLE regress_shard_reader;
SELECT refusal(sent());
RESET ROLE;

DROP TABLE shard_r, shard_s;
DROP FUNCTION sent, ranking, refusal;
DROP ROLE regress_shard_reader;

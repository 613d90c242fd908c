-- Where many rows overlap and the lineage is not read, a running probability stands in for it.
\pset format unaligned
\pset tuples_only
\pset fieldsep '  ;  '

-- Whether the running state is used, and gives the rows of the plain path.
CREATE FUNCTION pg_temp.compare(call text, OUT used bool, OUT agrees bool) LANGUAGE plpgsql AS $$
DECLARE
    query text := 'SELECT k, t, p FROM ' || call;
    counted int8;
BEGIN
    used := EXISTS (SELECT FROM plan_of(query, 'Running', ', ANALYZE') line WHERE line ~ 'Running');
    EXECUTE 'CREATE TEMP TABLE running AS ' || query;
    EXECUTE 'SELECT count(*) FROM ' || call INTO counted;
    SET tpset.enable_running_state = off;
    ASSERT NOT EXISTS (SELECT FROM plan_of(query, 'Running', ', ANALYZE') line WHERE line ~ 'Running');
    EXECUTE 'CREATE TEMP TABLE plain AS ' || query;
    RESET tpset.enable_running_state;
    SELECT count(*) = counted AND bool_and(coalesce(abs(a.p - b.p) <= 1e-12 * b.p + 1e-320, false))
    INTO agrees FROM running a FULL JOIN plain b USING (k, t);
    DROP TABLE running, plain;
END $$;

-- Among the events are sure, impossible and tiny ones. Some rows share one, within a table or
-- across the two, and some go on where a row with the same lineage ends.
CREATE FUNCTION pg_temp.event(i int) RETURNS lineage LANGUAGE sql RETURN
    lineage('e' || i, CASE WHEN i % 199 = 0 THEN 1 WHEN i % 17 = 0 THEN 0 WHEN i % 7 = 0 THEN 1e-300
                           WHEN i % 31 = 0 THEN 1 - 1e-15 ELSE (1 + i % 13) / 100.0 END);
CREATE TEMP TABLE crowd_r AS
    SELECT i % 2 AS k, numrange(i * 37 % 200, i * 37 % 200 + 1 + i % 60, '(]') AS t,
           CASE WHEN i % 41 = 0 THEN pg_temp.event(i) & !pg_temp.event(i - 2)
                WHEN i % 43 = 0 THEN pg_temp.event(i) | pg_temp.event(1000 + i)
                WHEN i = 100 THEN 'true' ELSE pg_temp.event(i) END AS lineage, 0::float8 AS p
    FROM generate_series(1, 400) i;
INSERT INTO crowd_r SELECT k, numrange(upper(t), upper(t) + 9, '(]'), lineage, p FROM crowd_r WHERE lower(t) % 9 = 0;
CREATE TEMP TABLE crowd_s AS
    SELECT i % 2 AS k, numrange(i * 53 % 200, i * 53 % 200 + 1 + i % 70) AS t, pg_temp.event(i) AS lineage
    FROM generate_series(380, 800) i;
\set VERBOSITY terse
SELECT * FROM (VALUES
    ('tp_distinct(NULL::crowd_r)'),
    ('tp_union(NULL::crowd_r, NULL::crowd_s)'),
    ('tp_union(NULL::crowd_r, NULL::crowd_r)'),
    ('tp_intersect(NULL::crowd_r, NULL::crowd_s)'),
    ('tp_except(NULL::crowd_r, NULL::crowd_s)'),
    ('tp_semi_join(NULL::crowd_r, NULL::crowd_s, ''r.k = s.k'')'),
    ('tp_anti_join(NULL::crowd_r, NULL::crowd_s, ''true'')')) calls (call), pg_temp.compare(call);

-- The lineage that is read is the true one.
SELECT count(*) FROM plan_of('SELECT * FROM tp_distinct(NULL::crowd_r)', 'Running', ', ANALYZE') line
WHERE line ~ 'Running';

-- Rows leave no trace: what stays after 100,000 likely rows and a sure one is 20 rows at 1e-300.
CREATE TEMP TABLE passing AS
    SELECT int4range(i, i + 1000) AS t, lineage('p' || i, (1 + i % 999) / 1000.0) AS lineage, 0::float8 AS p
    FROM generate_series(1, 100000) i
    UNION ALL SELECT '[500,600)', 'sure:1', 0
    UNION ALL SELECT '[0,200000)', lineage('tiny' || i, 1e-300), 0 FROM generate_series(1, 20) i;
SELECT t, p FROM tp_distinct(NULL::passing) WHERE upper(t) = 200000;

-- The complement is as accurate: 2^-1000 after 1,000 halves. Beyond a float it shows as 0, and only
-- the sure row makes the difference impossible.
CREATE TEMP TABLE halves AS
    SELECT int4range(i, 5000) AS t, lineage('h' || i, 0.5) AS lineage FROM generate_series(1, 2000) i
    UNION ALL SELECT '[3000,4000)', 'sure:1';
SELECT t, p = 0, abs(p * 2::float8 ^ 1000 - 1) < 1e-12
FROM tp_except('SELECT int4range(1, 5000) AS t', NULL::halves) AS (t int4range, p float8)
WHERE lower(t) = 1000 OR lower(t) >= 2000 ORDER BY t;

-- Errors are those of the plain path.
INSERT INTO halves VALUES ('[100,101)', 'h7:0.25');
SELECT count(*) FROM tp_distinct(NULL::halves);
UPDATE halves SET lineage = 'bare' WHERE t = '[100,101)';
SELECT count(*) FROM tp_distinct(NULL::halves);
SELECT sum(p) FROM tp_distinct('halves') AS (t int4range, p float8);

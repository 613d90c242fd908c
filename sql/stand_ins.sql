-- A projection that gives only p lets the sweep below it keep a running probability.
CREATE TEMP TABLE few AS
    SELECT i % 2 AS k, i % 3 AS v, i AS id, int4range(i * 11 % 170, i * 11 % 170 + 20 + i * 7 % 90) AS t,
           CASE WHEN i % 4 = 0 THEN 'true' ELSE lineage('f' || i, 0.5) END AS lineage
    FROM generate_series(1, 24) i;
CREATE TEMP TABLE many AS
    SELECT i % 2 AS k, i % 3 AS v, int4range(i * 37 % 150, i * 37 % 150 + 1 + i * 13 % 70) AS t, lineage('m' || i, 0.001 * i) AS lineage
    FROM generate_series(1, 200) i;
-- Each event is in both keys.
CREATE TEMP TABLE twice AS TABLE many UNION ALL SELECT 1 - k, v, t, lineage FROM many;

-- Whether the rows are those of the lineages, and the number of sweeps that used a running state.
CREATE FUNCTION pg_temp.compared(query text, OUT agrees bool, OUT running int8) LANGUAGE plpgsql AS $$
DECLARE
    short text := format('SELECT * FROM tp_query(%L) r(v int, t int4range, p float8)', query);
    plain text := format('SELECT v, t, probability(lineage) FROM tp_query(%L) r(v int, t int4range, lineage lineage)', query);
BEGIN
    EXECUTE format('SELECT bool_and(coalesce(abs(p - probability) <= 1e-12 * p, false)) FROM (%s) a FULL JOIN (%s) b USING (v, t)', short, plain)
        INTO agrees;
    SELECT count(*) INTO running FROM plan_of(short, 'Running State', ', ANALYZE') line WHERE line ~ 'Running State';
END $$;

CREATE TEMP VIEW verdicts AS
    SELECT name, c.* FROM (VALUES
        ('anti join', 'SELECT v FROM few f WHERE NOT EXISTS (SELECT FROM many m WHERE m.k = f.k)'),
        ('semi join', 'SELECT v FROM few f WHERE EXISTS (SELECT FROM many m WHERE m.k = f.k)'),
        ('difference', 'SELECT 0 FROM (SELECT k FROM few EXCEPT SELECT k FROM many) d'),
        ('shared events', 'SELECT v FROM few f WHERE NOT EXISTS (SELECT FROM twice m WHERE m.k = f.k)'),
        ('self join', 'SELECT 0 FROM (SELECT k FROM many WHERE v = 0 EXCEPT SELECT 1 - k FROM many WHERE v = 0) d')) v(name, query),
    pg_temp.compared(query) c;
TABLE verdicts;

-- The check for shared events also reads a sort that has spilled.
INSERT INTO many SELECT 2 + i, 1, '[0,1)', lineage('far' || i, 0.5) FROM generate_series(1, 3000) i;
INSERT INTO twice SELECT * FROM many WHERE k > 1;
SET work_mem = '64kB';
TABLE verdicts;
RESET work_mem;

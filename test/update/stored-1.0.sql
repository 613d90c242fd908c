-- What release 1.0 could store, and so every later one.
CREATE EXTENSION amcheck;

-- Each round uses the last one's formula twice. Release 1.0 stores both copies, and later ones
-- share them, so the two make different bytes of the same formula.
CREATE FUNCTION fed_back(start lineage, rounds int) RETURNS lineage LANGUAGE plpgsql AS $$
BEGIN
    FOR i IN 1 .. rounds LOOP
        start := (start & lineage('kept' || i, 0.9)) | ((!start) & lineage('new' || i, 0.2));
    END LOOP;
    RETURN start;
END $$;

CREATE VIEW made (id, l) AS
    SELECT i, lineage('é "' || i, 1 / i::float8) FROM generate_series(1, 500) i
    UNION ALL SELECT 1000 + i, lineage('a' || i % 7, 0.5) & (!(lineage('b' || i, 0.25) | 'c:0.1'))
              FROM generate_series(1, 500) i
    UNION ALL SELECT 2000 + i, tp_choice('w', '{0.1,0.2,0.3,0.15,0.25}', i) FROM generate_series(1, 5) i
    UNION ALL SELECT 3000 + 20 * i + rounds, fed_back(lineage('start' || i, 0.5), rounds)
              FROM generate_series(1, 10) i, generate_series(1, 8) rounds
    UNION ALL SELECT 4000 + rounds, fed_back('start:0.5', rounds) FROM generate_series(9, 13) rounds
    UNION ALL SELECT 5000, lineage_or(lineage(md5(i::text), 1e-5)) FROM generate_series(1, 3000) i
    UNION ALL SELECT 5001, lineage_and(fed_back('start:0.5', 4) | lineage('or' || i, 0.5))
              FROM generate_series(1, 50) i
    UNION ALL VALUES (6000, 'true'::lineage), (6001, 'false');

CREATE TABLE stored AS TABLE made;
-- A btree takes a value only if it compresses to a third of a page.
CREATE TABLE in_btree AS SELECT * FROM made WHERE length(lineage_send(l)) < 8000;
CREATE UNIQUE INDEX btree ON in_btree (l);
CREATE INDEX by_text ON stored (md5(l::text));
CREATE TABLE in_hash AS TABLE made;
CREATE INDEX ON in_hash USING hash (l);
CREATE TABLE in_parts (LIKE made) PARTITION BY HASH (l);
SELECT format('CREATE TABLE part%s PARTITION OF in_parts FOR VALUES WITH (MODULUS 7, REMAINDER %1$s)', i)
FROM generate_series(0, 6) i \gexec
INSERT INTO in_parts TABLE made;

CREATE TABLE r (k int, t int4range, lineage lineage DEFAULT tp_event(0.5));
INSERT INTO r SELECT id % 50, int4range(id, id + 70), l FROM made WHERE id < 3100;
CREATE TABLE s AS SELECT i % 40 AS k, int4range(i * 9, i * 9 + 300) AS t, tp_event() AS lineage, 0.25 AS p
                  FROM generate_series(1, 400) i;

CREATE VIEW nested AS SELECT * FROM tp_except(tp_union(NULL::r, 'TABLE public.s'), tp_timeslice(NULL::s, 900));
CREATE VIEW by_oid AS SELECT * FROM tp_intersect('r'::regclass, 's'::regclass) AS (k int, t int4range, lineage lineage);
CREATE VIEW deferred AS SELECT k, t, lineage FROM tp_distinct(NULL::r) WITH ORDINALITY;
CREATE VIEW windows AS SELECT k, t, coalesce(r, s) AS lineage
    FROM tp_windows(NULL::r, NULL::s) AS (k int, t int4range, r lineage, s lineage);
CREATE VIEW unmatched AS SELECT * FROM tp_anti_join(tp_semi_join(NULL::r, NULL::s, 'r.k = s.k'), NULL::s, 'r.k = s.k + 9');
CREATE VIEW joined AS SELECT coalesce(a, -b) AS k, t, lineage
    FROM tp_full_join(NULL::r, NULL::s, 'r.k = s.k') AS (a int, b int, t int4range, lineage lineage);
CREATE VIEW ever AS SELECT k, range_merge(range_agg(t)) AS t, lineage_or(lineage) AS lineage FROM r GROUP BY k;
CREATE VIEW always AS SELECT k, range_merge(range_agg(t)) AS t, lineage_and(lineage) AS lineage FROM nested GROUP BY k;
CREATE MATERIALIZED VIEW kept AS TABLE nested;

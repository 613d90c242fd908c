-- Each statement gives the same rows over local tables and over Citus's. It stands on one
-- paragraph, and is rolled back. A heading says where the sweeps of the statements below it run.

-- == on every shard

SELECT * FROM tp_union(NULL::a, NULL::b);

SELECT * FROM tp_intersect(NULL::a, NULL::b);

SELECT * FROM tp_except('a', 'b') AS (k bigint, x varchar, t int4range, p numeric);

SELECT * FROM tp_windows('a', 'b') AS (k int, x text, t int4range, l1 lineage, l2 lineage);

SELECT * FROM tp_except(NULL::a, tp_intersect(tp_union(NULL::b, NULL::parted), NULL::recent));

SELECT * FROM tp_distinct('SELECT k, t, lineage FROM a') AS (k int, t int4range, p float8);

SELECT * FROM tp_timeslice(tp_union(NULL::a, NULL::b), 20);

SELECT * FROM tp_timeslice(NULL::parted, '[10,30)');

SELECT * FROM tp_episodes(NULL::a, 3);

SELECT * FROM tp_episodes(NULL::named1, interval '48 hours');

SELECT * FROM tp_union(NULL::odd1, NULL::odd2);

SELECT * FROM tp_except(NULL::odd1, tp_anti_join(NULL::odd2, NULL::odd1, 'r.k = s.k AND r.c < s.c COLLATE "C"'));

SELECT * FROM tp_except(NULL::named1, NULL::named2);

SELECT * FROM tp_semi_join(NULL::named1, NULL::named2, 'r.name = s.name');

SELECT * FROM tp_union(NULL::a, 'SELECT k, ''x'' || n::text, t FROM sure');

SELECT * FROM tp_union(NULL::a, 'SELECT * FROM b WHERE false');

SELECT * FROM tp_union('SELECT * FROM a WHERE k = 7', 'SELECT * FROM b WHERE k > 9') AS (k int, x text, t int4range, p float8);

SELECT * FROM tp_union(NULL::a, 'SELECT * FROM rows_of_b()');

SELECT * FROM tp_except(NULL::either, 'SELECT * FROM tp_distinct(NULL::parted) WHERE x > ''x1''');

SELECT * FROM tp_union(NULL::a, 'SELECT b.* FROM b JOIN keys USING (k) LEFT JOIN ref ON ref.k = keys.at WHERE ref.k IS NULL');

SELECT * FROM tp_join('a', 'b', 'r.k = s.k AND r.x < s.x') AS (k int, x text, k2 int, x2 text, t int4range, lineage lineage, p float8);

SELECT * FROM tp_left_join('a', 'b', 's.k = r.k') AS (k int, x text, k2 int, x2 text, t int4range, lineage lineage);

SELECT * FROM tp_right_join('a', 'b', 'r.k IS NOT DISTINCT FROM s.k') AS (k int, x text, k2 int, x2 text, t int4range, lineage lineage);

SELECT * FROM tp_full_join('a', 'b', 'r.k = s.k AND r.x = s.x') AS (k int, x text, k2 int, x2 text, t int4range, lineage lineage);

SELECT * FROM tp_anti_join(NULL::a, NULL::b, 'r.k = s.k AND false');

SELECT * FROM tp_anti_join(NULL::a, NULL::b, 'r.k = s.k AND (s.x IS NULL OR s.k IN (SELECT k FROM ref))');

SELECT * FROM tp_sometime(NULL::a, NULL::b, 'r.k = s.k');

SELECT * FROM tp_never(NULL::a, NULL::b, 'r.k = s.k');

SELECT * FROM tp_throughout(NULL::a, NULL::b, 'r.k = s.k');

SELECT * FROM tp_join('a', 'ref', 'r.k = s.k + 1') AS (k int, x text, k2 int, x2 text, t int4range, lineage lineage);

SELECT * FROM tp_right_join('ref', 'a', 'r.k = s.k + 1') AS (k int, x text, k2 int, x2 text, t int4range, lineage lineage);

SELECT * FROM tp_anti_join(NULL::a, NULL::ref, 'r.x = s.x AND r.k > s.k');

SELECT * FROM tp_anti_join(NULL::a, 'SELECT * FROM ref WHERE false', 'r.x = s.x');

SELECT * FROM tp_except(NULL::a, tp_union(NULL::ref, 'SELECT k + 1, x, t, lineage FROM ref'));

SELECT * FROM tp_intersect(NULL::ref, NULL::a);

SELECT * FROM tp_semi_join(NULL::a, $$VALUES ('x1', int4range(5, 25))$$, 'r.x = s.column1');

SELECT * FROM tp_query('SELECT k, count(*) AS n, sum(n) AS s, max(n) FILTER (WHERE n < 3) AS m FROM sure GROUP BY k HAVING min(n) < 2')
    AS (k int, n bigint, s bigint, m int, t int4range);

SELECT * FROM tp_query('SELECT k, percentile_disc(0.5) WITHIN GROUP (ORDER BY n) AS m, array_agg(DISTINCT n ORDER BY n DESC) AS ns FROM sure GROUP BY k')
    AS (k int, m int, ns int[], t int4range);

SELECT k, x, t, round(p::numeric, 9) FROM tp_query('SELECT x, k FROM a GROUP BY k, x HAVING count(*) >= 2') AS (x text, k int, t int4range, p float8);

SELECT k, t, round(n::numeric, 9) FROM tp_query('SELECT k, expected(count(*)) AS n FROM a GROUP BY k') AS (k int, n float8, t int4range);

SELECT * FROM tp_query('SELECT b.x, a.k FROM a JOIN b USING (k) WHERE a.x <> $1', 'x1'::text) AS (x text, k int, t int4range, lineage lineage);

SELECT * FROM tp_query('SELECT a.k FROM a, b, ref WHERE a.k = b.k AND ref.x = a.x AND ref.k = 9') AS (k int, t int4range, lineage lineage);

SELECT * FROM tp_query('SELECT k FROM a WHERE NOT EXISTS (SELECT FROM b WHERE b.k = a.k AND b.x > a.x)') AS (k int, t int4range, lineage lineage);

SELECT * FROM tp_query('SELECT k FROM a UNION ALL SELECT k FROM b EXCEPT SELECT k FROM sure WHERE n = 1') AS (k int, t int4range, lineage lineage);

TABLE headcount;

SELECT * FROM tp_query('SELECT k FROM headcount WHERE n > 3') AS (k int, t int4range, p float8);

SELECT * FROM tp_shift(NULL::a, -3);

SELECT * FROM tp_union(tp_widen(NULL::za, '2 hours', '-1 hour'), NULL::zb);

SELECT * FROM tp_held(NULL::a, 9) WHERE t && '[20,30)';

SELECT * FROM tp_timeslice(tp_lasting(NULL::a, 12), 30);

SELECT * FROM tp_states('SELECT x, lower(t) AS at, k, lineage FROM b', 'at', 'k', 20) AS (x text, k int, t int4range, lineage lineage);

SELECT * FROM tp_nearest('a', 'b', 'r.k = s.k AND r.x = s.x', 4) AS (k int, x text, k2 int, x2 text, t int4range, lineage lineage);

SELECT * FROM tp_query('SELECT DISTINCT ON (k) k, x FROM b ORDER BY k, x DESC') AS (k int, x text, t int4range, lineage lineage);

SELECT * FROM tp_query('SELECT * FROM (SELECT k, n, rank() OVER (PARTITION BY k ORDER BY n DESC NULLS LAST) FROM sure) r WHERE rank <= 2')
    AS (k int, n int, rank bigint, t int4range);

-- == on every shard, with the statement around them

SELECT count(*), round(sum(p)::numeric, 9) FROM tp_union('a', 'b') AS (k int, x text, t int4range, p float8);

SELECT x, count(DISTINCT k), max(upper(t)) FROM either WHERE lower(t) > 5 GROUP BY x HAVING count(*) > 3;

SELECT k, count(*) FROM tp_full_join('a', 'b', 'r.k = s.k') AS (k int, x text, k2 int, x2 text, t int4range, p float8) GROUP BY k;

SELECT k2, count(*) FROM tp_left_join('a', 'b', 'r.k = s.k') AS (k int, x text, k2 int, x2 text, t int4range, p float8) GROUP BY k2;

SELECT x, lineage_or(lineage), lineage_and(lineage) FROM either GROUP BY x;

SELECT k, x, t FROM either ORDER BY upper(t) DESC, k, x LIMIT 7 OFFSET 2;

SELECT DISTINCT x FROM either;

SELECT count(pg_column_size(lineage)) FROM either;

SELECT string_agg(x, '' ORDER BY k, t, x), array_agg(k ORDER BY k), percentile_cont(0.5) WITHIN GROUP (ORDER BY k) FROM either;

SELECT k, x, t, rank() OVER (PARTITION BY x ORDER BY t) FROM either;

SELECT keys.k, count(*) FROM keys LEFT JOIN either USING (k) GROUP BY 1;

SELECT count(*) FROM either e JOIN headcount h ON e.k = h.k AND e.t && h.t JOIN ref ON ref.x = e.x;

SELECT max(n) FROM (SELECT x, count(*) AS n FROM either GROUP BY x) counts;

INSERT INTO sink SELECT * FROM tp_except(NULL::a, NULL::b); TABLE sink;

INSERT INTO sink SELECT k + 1, x, t, lineage FROM either RETURNING *;

INSERT INTO a SELECT * FROM either; TABLE a;

-- == on one shard

SELECT * FROM tp_union(NULL::a, NULL::b) WHERE k = 7;

SELECT count(*) FROM tp_except(NULL::a, tp_union(NULL::b, NULL::parted)) WHERE k = 8;

SELECT * FROM tp_union(NULL::named1, NULL::named2) WHERE name = 'n9';

SELECT * FROM tp_join('a', 'b', 'r.k = s.k') AS (k int, x text, k2 int, x2 text, t int4range, p float8) WHERE k2 = 10;

SELECT * FROM tp_anti_join(NULL::a, NULL::ref, 'r.x = s.x') WHERE k = 7;

SELECT * FROM headcount WHERE k = 3;

SELECT * FROM tp_query('SELECT k, count(*) AS n FROM sure WHERE k = 4 GROUP BY k') AS (k int, n bigint, t int4range);

SELECT * FROM either WHERE k = current_setting('seq_page_cost')::int + 6;

SELECT * FROM tp_union(NULL::single, NULL::ref);

SELECT * FROM tp_union(NULL::ref, 'SELECT k + 1, x, t, lineage FROM ref');

-- == on the coordinator

SELECT * FROM tp_union(NULL::a, NULL::apart);

SELECT * FROM tp_union(NULL::a, NULL::by_x);

SELECT * FROM tp_union(NULL::a, NULL::ref);

SELECT * FROM tp_union(NULL::a, NULL::loc);

SELECT * FROM tp_union(NULL::a, NULL::single);

SELECT * FROM tp_intersect(NULL::managed, NULL::a);

SELECT * FROM tp_except(NULL::ref, NULL::a);

SELECT * FROM tp_except(NULL::loc, tp_intersect(NULL::a, NULL::b));

SELECT * FROM tp_distinct('SELECT x, t, lineage FROM a') AS (x text, t int4range, lineage lineage);

SELECT * FROM tp_union(NULL::a, 'SELECT k + 1, x, t, lineage FROM b');

SELECT * FROM tp_union(NULL::a, 'SELECT * FROM b ORDER BY t, k, x, lineage LIMIT 9');

SELECT * FROM tp_union(NULL::a, 'WITH w AS MATERIALIZED (TABLE b) SELECT w.* FROM w JOIN apart ON apart.x = w.x AND apart.k = 7');

SELECT * FROM tp_union(NULL::a, 'SELECT (b).* FROM b WHERE (SELECT count(*) FROM by_x WHERE by_x.k = b.k) > 10 AND b IS NOT NULL');

SELECT * FROM tp_semi_join(NULL::ref, NULL::a, 'r.x = s.x');

SELECT * FROM tp_semi_join(NULL::a, NULL::b, 'r.k = s.k OR r.k = 1');

SELECT * FROM tp_left_join('ref', 'a', 'r.k = s.k') AS (k int, x text, k2 int, x2 text, t int4range, lineage lineage);

SELECT * FROM tp_full_join('a', 'ref', 'r.k = s.k') AS (k int, x text, k2 int, x2 text, t int4range, lineage lineage);

SELECT * FROM tp_anti_join(NULL::loc, NULL::loc, 'r.k < s.k AND s.k IN (SELECT at FROM keys WHERE k > 9)');

SELECT * FROM tp_query('SELECT a.k FROM a JOIN by_x USING (x) JOIN apart ON apart.k = by_x.k + 1 WHERE a.k < 3') AS (k int, t int4range, lineage lineage);

SELECT * FROM tp_query('SELECT x FROM a WHERE k NOT IN (SELECT k FROM apart)') AS (x text, t int4range, lineage lineage);

SELECT * FROM tp_shift(NULL::za, '1 day');

SELECT * FROM tp_states('SELECT x, lower(t) AS at, k FROM b', 'at', 'x') AS (x text, k int, t int4range);

SELECT * FROM tp_nearest('ref', 'a', 'r.k = s.k', 4) AS (k int, x text, k2 int, x2 text, t int4range, lineage lineage);

SELECT * FROM tp_query('SELECT k, n FROM sure ORDER BY n DESC, k LIMIT 3') AS (k int, n int, t int4range);

SELECT * FROM tp_query('SELECT k, sum(n) OVER (PARTITION BY k ORDER BY n) FROM sure') AS (k int, n bigint, t int4range);

TABLE total;

-- == anywhere

SELECT * FROM tp_query('SELECT k, c, row_number() OVER (PARTITION BY k, m ORDER BY c) FROM odd2') AS (k int, c text, n bigint, t numrange, lineage lineage);

SELECT * FROM tp_union(NULL::odd1, NULL::odd2) WHERE k = 9;

SELECT * FROM tp_union(NULL::odd1, 'SELECT * FROM odd2 ORDER BY k') WHERE k = 9;

SELECT * FROM tp_anti_join(NULL::loc, NULL::loc, 'r.k = s.k AND r.x < s.x AND s.k > (SELECT at FROM keys WHERE keys.k = r.k) - 15');

SELECT (SELECT count(*) FROM tp_union(NULL::a, NULL::apart)), (SELECT count(*) FROM either), (SELECT max(n) FROM total);

WITH w AS (SELECT * FROM either), v AS MATERIALIZED (SELECT * FROM tp_except(NULL::a, NULL::by_x)) TABLE w EXCEPT TABLE v;

SELECT k, (SELECT count(*) FROM either e WHERE e.k = loc.k) FROM loc;

SELECT k, (SELECT count(*) FROM either e WHERE e.k = keys.at) FROM keys;

SELECT * FROM keys WHERE at IN (SELECT k FROM tp_except(NULL::a, NULL::apart));

SELECT * FROM keys WHERE k = 8 AND EXISTS (SELECT FROM tp_distinct(NULL::loc) l WHERE l.k = keys.k);

SELECT * FROM keys JOIN tp_distinct(NULL::loc) l USING (k);

SELECT * FROM keys JOIN tp_union(NULL::odd1, NULL::odd2) o ON o.k = keys.at WHERE keys.k = 4;

SELECT * FROM keys FULL JOIN total ON n = k;

SELECT * FROM keys JOIN lonely USING (k);

SELECT * FROM loc JOIN either USING (k, x);

SELECT * FROM ref JOIN tp_union(NULL::a, NULL::apart) u USING (k, x);

SELECT * FROM managed JOIN total ON n = k;

SELECT * FROM single JOIN either USING (k, x);

SELECT * FROM keys, LATERAL tp_timeslice(NULL::a, at) s WHERE s.k = keys.k;

SELECT * FROM tp_timeslice(NULL::a, (SELECT max(k) FROM keys));

SELECT * FROM tp_timeslice(NULL::named1, now() - (now() - '1970-01-20 12:00+00'));

SELECT * FROM (VALUES ('a'), ('apart'), ('loc')) v (name), tp_distinct(name) AS (k int, x text, t int4range, lineage lineage);

SELECT k, t FROM keys JOIN tp_union(NULL::a, NULL::b) WITH ORDINALITY USING (k);

SELECT to_jsonb(e) FROM tp_union(NULL::a, NULL::b) e;

SELECT x, k, count(*) FROM either GROUP BY ROLLUP (x, k);

SELECT count(*) FROM either WHERE k = 1 AND k = 2;

SELECT count(*) FROM either WHERE k IS NULL;

SELECT * FROM either WHERE k IN (7, 8, 9) AND x COLLATE "POSIX" > 'x0';

WITH RECURSIVE r (k) AS (SELECT 6 UNION SELECT r.k + 1 FROM r JOIN either USING (k)) TABLE r;

DELETE FROM keys WHERE NOT EXISTS (SELECT FROM tp_intersect(NULL::a, NULL::b) i WHERE i.k = keys.k); TABLE keys;

DELETE FROM keys WHERE k = 30 AND NOT EXISTS (SELECT FROM total WHERE n = k); TABLE keys;

DELETE FROM loc WHERE NOT EXISTS (SELECT FROM tp_intersect(NULL::a, NULL::b) i WHERE i.k = loc.k); TABLE loc;

DELETE FROM ref WHERE k NOT IN (SELECT k FROM tp_intersect(NULL::a, NULL::apart)); TABLE ref;

DELETE FROM managed WHERE k IN (SELECT k FROM tp_intersect(NULL::a, NULL::b)); TABLE managed;

DELETE FROM a USING tp_intersect(NULL::a, NULL::b) i WHERE i.k = a.k AND i.t = a.t; TABLE a;

UPDATE keys SET at = (SELECT count(*) FROM either) WHERE k < 5; TABLE keys;

UPDATE loc SET x = 'hit' FROM either e WHERE e.k = loc.k AND e.t = loc.t; TABLE loc;

INSERT INTO loc SELECT * FROM either; TABLE loc;

INSERT INTO ref SELECT * FROM either; TABLE ref;

INSERT INTO managed SELECT * FROM either; TABLE managed;

INSERT INTO sink SELECT * FROM tp_distinct(NULL::loc); TABLE sink;

INSERT INTO a SELECT * FROM tp_union(NULL::a, NULL::apart) UNION ALL SELECT * FROM tp_except(NULL::a, NULL::by_x); TABLE a;

INSERT INTO sink SELECT s.* FROM keys, LATERAL tp_timeslice(NULL::loc, at) s; TABLE sink;

WITH gone AS (DELETE FROM keys WHERE k IN (SELECT n FROM total) RETURNING k) TABLE gone;

CREATE TABLE stored AS SELECT x, count(*) FROM either GROUP BY x; TABLE stored;

DECLARE c SCROLL CURSOR FOR SELECT k FROM tp_union(NULL::a, NULL::apart) ORDER BY k; MOVE 90 c; FETCH BACKWARD 40 c;

INSERT INTO b VALUES (99, 'new', '[1,2)', 'n:0.5'); DELETE FROM a WHERE k < 20;
SELECT * FROM either UNION ALL SELECT * FROM tp_union(NULL::b, NULL::apart);

-- The server adds a column for the whole row of each item that a change does not write to.

DELETE FROM loc WHERE k IN (SELECT k FROM ref) AND k IN (SELECT k FROM tp_distinct(NULL::a)); TABLE loc;

UPDATE loc SET x = 'hit' FROM ref, either e WHERE ref.k = loc.k AND e.k = loc.k; TABLE loc;

SELECT * FROM loc JOIN ref USING (k) JOIN tp_distinct(NULL::a) d ON d.k = loc.k AND d.t && loc.t FOR UPDATE OF loc;

MERGE INTO loc USING (SELECT DISTINCT k FROM ref JOIN either USING (k)) e ON loc.k = e.k WHEN MATCHED THEN DELETE; TABLE loc;

-- A call that reads no table.

SELECT count(*) FROM a JOIN tp_except('SELECT int4range(1, 21)', 'SELECT int4range(5, 17)') c (t int4range) ON a.t && c.t;

-- The session's settings are not the workers'.

SET LOCAL timezone = 'America/New_York'; SELECT * FROM tp_episodes('SELECT k, t FROM long_day', '1 day') e (k int, t tstzrange);

SET LOCAL datestyle = 'SQL, DMY'; SELECT * FROM tp_timeslice(NULL::za, '2024-11-03 12:00');

SET LOCAL intervalstyle = sql_standard; SELECT * FROM tp_distinct(NULL::za) WHERE lower(t) - upper(t) < interval '-1 day -2 hours';

SET LOCAL extra_float_digits = -14; SELECT k, t FROM either WHERE k / 7.0::float8 > 2.14::float8;

SET LOCAL extra_float_digits = -14; SELECT k, t, (k / 7.0::float8)::text FROM either;

SET LOCAL timezone = 'Asia/Kolkata'; DELETE FROM keys WHERE k IN (SELECT k FROM tp_distinct(NULL::za) WHERE extract(hour FROM lower(t)) = 5); TABLE keys;

SET LOCAL timezone = 'Asia/Kolkata'; SELECT k, extract(hour FROM lower(d.t)) FROM keys JOIN tp_distinct(NULL::zloc) d USING (k);

-- Collations stay as strong as they were, and do not pick shards.

SELECT * FROM tp_distinct('SELECT k, x COLLATE "und-x-icu", upper(x) COLLATE "und-x-icu", t FROM a') d (k int, x text, y text COLLATE "und-x-icu", t int4range)
WHERE x < y AND now() > '2000-01-01';

SELECT x < y, count(*) FROM tp_distinct('SELECT k, x COLLATE "und-x-icu", upper(x) COLLATE "und-x-icu", t FROM a') d (k int, x text, y text COLLATE "und-x-icu", t int4range) GROUP BY 1;

SELECT * FROM tp_union(NULL::named1, NULL::named2) WHERE name = 'N9' COLLATE caseless;

SELECT * FROM tp_distinct($$SELECT * FROM named1 WHERE name IN ('N7', 'N8' COLLATE caseless)$$) d (name varchar, t tstzrange, lineage lineage);

-- A call sees nothing that its own statement writes.

WITH gone AS (DELETE FROM a) INSERT INTO a SELECT * FROM tp_distinct(NULL::a); TABLE a;

WITH gone AS (DELETE FROM b RETURNING k) SELECT (SELECT count(*) FROM gone), (SELECT count(*) FROM either);

INSERT INTO a SELECT s.* FROM generate_series(1, 5) g, tp_timeslice(NULL::a, g) s; TABLE a;

-- Citus evaluates what is constant, and puts NULLs in the place of a table that it has ruled out.

SELECT count(*) FROM tp_query('SELECT k FROM a JOIN b USING (k) WHERE k = $1', NULL::int) AS (k int, t int4range, p float8);

ALTER TABLE sink ADD made timestamptz DEFAULT now();
INSERT INTO sink SELECT * FROM tp_semi_join(NULL::a, NULL::ref, 'true'); SELECT k, x, t, lineage FROM sink;

-- Statements that Citus would refuse, or get wrong, with the call's rows in its place.

SELECT count(*) FROM tp_distinct(NULL::a) e WHERE EXISTS (SELECT FROM b WHERE b.k = e.k);

SELECT y.k, count(*) FROM tp_distinct(NULL::a) x LEFT JOIN tp_distinct(NULL::b) y USING (k) GROUP BY y.k;

SELECT DISTINCT b.k FROM either e LEFT JOIN b USING (k);

SELECT count(*) FROM either e RIGHT JOIN b USING (k) WHERE e.k = NULL;

-- Citus looks into the top node of a plan that it runs first.

DELETE FROM ref WHERE k IN (SELECT k FROM a) AND EXISTS (SELECT FROM tp_shift(NULL::loc, 1) s WHERE s.k = ref.k); TABLE ref;

-- A recursive query fetches its tables.

SELECT * FROM tp_query('WITH RECURSIVE r (k) AS (SELECT k FROM sure WHERE k = 3 UNION SELECT s.k + 1 FROM r JOIN sure s USING (k)) TABLE r') AS (k int, t int4range);

SELECT * FROM tp_query('WITH RECURSIVE r (k) AS (SELECT k FROM b WHERE k = 7 UNION SELECT b.k + 1 FROM r JOIN b USING (k) WHERE k < 10) TABLE r')
    AS (k int, t int4range, lineage lineage);

-- So does a filter on time, for each period that it tries.

SELECT * FROM tp_except(NULL::a, NULL::apart) WHERE t && '[30,33)';

SELECT at, e.* FROM keys JOIN tp_union(NULL::a, NULL::by_x) e ON e.t @> at WHERE keys.k IN (9, 20);

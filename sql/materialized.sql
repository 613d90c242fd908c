\pset format unaligned
\pset tuples_only
CREATE SCHEMA live;
SET search_path = live, public;
\set ECHO none
\i test/live/state.sql
\set ECHO all

-- Alerts follow new detections and a review.
CREATE TABLE seen (gate text, t int4range, lineage lineage, p float8);
INSERT INTO seen VALUES ('north', '[0,10)', 'd1', 0.5);
SELECT tp_create_view('crowded', 'SELECT gate FROM seen GROUP BY gate HAVING count(*) >= 2');
SELECT tp_materialize('crowded', 'alerts');
CREATE INDEX ON seen USING gist (t);
INSERT INTO seen VALUES ('north', '[6,14)', 'd2', 0.5);
SELECT gate, t, p FROM alerts;
UPDATE seen SET p = 1 WHERE lineage = 'd1';
SELECT gate, t, p FROM alerts;
UPDATE seen SET p = 0 WHERE lineage = 'd2';
SELECT count(*) FROM alerts;
TABLE tp_materialized;

-- Only rows that differ are written, and their triggers see the table as it ends up.
CREATE TABLE open (gate text, t int4range, lineage lineage DEFAULT 'true');
SELECT tp_create_view('passable', 'SELECT gate FROM open');
SELECT tp_materialize('passable', 'passes');
CREATE FUNCTION tell() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE NOTICE '% % -> %, % rows', TG_OP, OLD, NEW, (SELECT count(*) FROM passes);
    RETURN NULL;
END $$;
CREATE TRIGGER tell AFTER INSERT OR UPDATE OR DELETE ON passes FOR EACH ROW EXECUTE FUNCTION tell();
ALTER TABLE passes ADD EXCLUDE USING gist (t WITH &&);
INSERT INTO open VALUES ('a', '[0,5)'), ('a', '[10,15)');
INSERT INTO open VALUES ('a', '[1,3)'), ('a', 'empty');
INSERT INTO open VALUES ('a', '[5,10)');
SELECT tp_for_portion('[6,8)', 'UPDATE open SET gate = gate');
SELECT tp_for_portion('[6,8)', 'UPDATE open SET lineage = $1', 'x:0.5');
UPDATE open SET lineage = 'x:0.25' WHERE t = '[6,8)';
SELECT tp_refresh('passes'), tp_refresh('passes', whole => true);
DROP TRIGGER tell ON passes;

-- An upsert fires two triggers. The first makes a row that reaches into the second's region.
CREATE UNIQUE INDEX one ON open (lower(t)) WHERE gate = 'z';
INSERT INTO open VALUES ('z', '[100,101)'), ('z', '[102,104)'), ('z', '[108,110)');
INSERT INTO open VALUES ('z', '[101,102)'), ('z', '[104,108)'), ('z', '[108,112)')
    ON CONFLICT (lower(t)) WHERE gate = 'z' DO UPDATE SET t = excluded.t;
SELECT t FROM passes WHERE gate = 'z';
DELETE FROM open WHERE gate = 'z';

-- A change after which the view fails is refused.
SELECT left(error_of($$INSERT INTO open VALUES ('a', NULL)$$), 15);
SELECT left(error_of($$INSERT INTO open VALUES ('a', '[7,9)', 'x:0.75')$$), 47);

-- Nobody else writes to it, not even its own triggers.
SELECT error_of(statement) FROM unnest(ARRAY['DELETE FROM passes', 'TRUNCATE passes', 'DELETE FROM passes_tp_notes',
    $$SELECT tp_for_portion('[1,2)', 'UPDATE passes SET p = 1')$$]) statement;
CREATE FUNCTION meddle() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF TG_ARGV[0] <> '' THEN EXECUTE TG_ARGV[0]; END IF;
    RETURN CASE WHEN TG_ARGV[0] <> '' THEN NEW END;
END $$;
CREATE TRIGGER meddle BEFORE INSERT ON passes FOR EACH ROW EXECUTE FUNCTION meddle('UPDATE passes SET p = 0');
SELECT error_of($$INSERT INTO open VALUES ('a', '[20,21)')$$);
CREATE OR REPLACE TRIGGER meddle BEFORE INSERT ON passes FOR EACH ROW EXECUTE FUNCTION meddle('');
SELECT error_of($$INSERT INTO open VALUES ('a', '[20,21)')$$);
-- They may write below it, but not without end.
CREATE OR REPLACE TRIGGER meddle AFTER INSERT ON passes FOR EACH ROW WHEN (upper(NEW.t) < 24)
    EXECUTE FUNCTION meddle('INSERT INTO open SELECT gate, int4range(upper(t), upper(t) + 1) FROM passes ORDER BY t DESC LIMIT 1');
INSERT INTO open VALUES ('a', '[20,21)');
SELECT max(upper(t)) FROM passes;
CREATE OR REPLACE TRIGGER meddle AFTER INSERT ON passes FOR EACH ROW
    EXECUTE FUNCTION meddle($$UPDATE open SET t = int4range(upper(t), upper(t) + 1) WHERE gate = 'b'$$);
SELECT error_of($$INSERT INTO open VALUES ('b', '[30,31)')$$);
DROP TABLE passes, alerts;

-- Every kind of statement, under a view with two tables; one table is deferred, and one reads both.
CREATE TABLE sites (id int PRIMARY KEY, name text);
CREATE TABLE r (id int PRIMARY KEY, site int REFERENCES sites ON DELETE CASCADE ON UPDATE CASCADE, t int4range);
CREATE TABLE s (site int, t int4range, lineage lineage);
INSERT INTO sites VALUES (1, 'one'), (2, 'two'), (3, 'three');
SET client_min_messages = warning;
SELECT tp_create_view('alone', 'SELECT id, name FROM sites WHERE id IN (SELECT site FROM r EXCEPT SELECT site FROM s)');
SELECT tp_materialize('alone', 'now'), tp_materialize('alone', 'later', deferred => true);
SELECT tp_create_view('both', 'SELECT name, count(*) FROM now JOIN r ON site = now.id GROUP BY name');
SELECT tp_materialize('"both"', 'upon');
RESET client_min_messages;
INSERT INTO r VALUES (1, 1, '[0,10)'), (2, 2, '[0,10)'), (3, 3, '[5,)');
TABLE state;
SELECT tp_refresh('later'), tp_refresh('later');
COPY s FROM stdin;
1	[2,4)	a:0.5
2	[8,12)	b:0.5
\.
TABLE stale;
INSERT INTO r VALUES (1, 1, '[3,20)'), (4, 1, '[20,25)') ON CONFLICT (id) DO UPDATE SET t = excluded.t;
TABLE stale;
MERGE INTO r USING (VALUES (2, NULL), (3, '[6,9)'), (5, int4range(1, 2))) v(id, t) ON r.id = v.id
    WHEN MATCHED AND v.t IS NULL THEN DELETE WHEN MATCHED THEN UPDATE SET t = v.t WHEN NOT MATCHED THEN INSERT VALUES (v.id, 2, v.t);
TABLE stale;
WITH moved AS (DELETE FROM r WHERE id = 4 RETURNING site, t), renamed AS (UPDATE sites SET name = 'uno' WHERE id = 1)
    INSERT INTO s SELECT site, t + '[15,20)', 'c:0.5' FROM moved;
TABLE stale;
UPDATE sites SET id = 7 WHERE id = 1;
TABLE stale;
DELETE FROM sites WHERE id = 3;
TABLE stale;
SELECT tp_refresh('later');
BEGIN;
INSERT INTO s VALUES (7, '[4,5)', 'd:0.5');
SAVEPOINT before;
DELETE FROM r;
SELECT count(*), tp_refresh('later') FROM now;
ROLLBACK TO before;
TABLE state;
COMMIT;
SET session_replication_role = replica;
INSERT INTO s VALUES (7, '[6,7)', 'true');
RESET session_replication_role;
SELECT id, name, t, lineage FROM now ORDER BY id, t;
TRUNCATE s;
TABLE stale;

-- A table is pending while one below it is, and a refresh begins down there.
SELECT tp_create_view('names', 'SELECT name FROM later');
SELECT tp_materialize('names', 'top', true);
TABLE state;
SELECT tp_refresh('top');
TABLE state;

-- Rows may repeat, and a view need show neither time nor lineage.
CREATE TABLE hits (k numeric, t numrange, lineage lineage);
CREATE VIEW chances AS SELECT k, p FROM tp_episodes('hits', 0.5) AS (k numeric, t numrange, p float8) WHERE upper(t) - lower(t) > 1;
SELECT tp_materialize('chances', 'odds', true);
INSERT INTO hits VALUES (1.0, '[0,2]', 'a:0.5'), (1.0, '[3,5]', 'b:0.5'), (1.0, '[6,8]', 'c:0.25'), (1.0, '[9,10]', 'd:0.5');
SELECT tp_refresh('odds');
DELETE FROM hits WHERE t @> 1.0;
SELECT tp_refresh('odds');
UPDATE hits SET k = 1.00;
SELECT tp_refresh('odds');
SELECT * FROM odds ORDER BY p;

-- Days are those of the zone in which the table was made, and text is written as it was there.
CREATE TABLE stays (t tstzrange);
SET timezone = 'Europe/Berlin';
SET datestyle = iso;
SELECT tp_create_view('days', $$SELECT (lower(t) + interval '1 day')::text AS next FROM stays$$);
SELECT tp_materialize('days', 'berlin');
SET timezone = 'Asia/Tokyo';
SET datestyle = german;
INSERT INTO stays VALUES ('[2024-03-30 12:00+01,)');
SELECT next, current_setting('timezone') FROM berlin;

-- What is refused.
CREATE FUNCTION unsteady(int) RETURNS int LANGUAGE sql STABLE RETURN $1;
CREATE MATERIALIZED VIEW frozen AS TABLE r;
CREATE FOREIGN DATA WRAPPER nothing;
CREATE SERVER nowhere FOREIGN DATA WRAPPER nothing;
CREATE FOREIGN TABLE far (t int4range) SERVER nowhere;
CREATE VIEW recent AS SELECT * FROM stays WHERE upper(t) > now();
CREATE FUNCTION refusal(query text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    detail text;
BEGIN
    EXECUTE 'CREATE VIEW refused AS ' || query;
    RETURN tp_materialize('refused', 'never');
EXCEPTION WHEN feature_not_supported THEN
    GET STACKED DIAGNOSTICS detail = PG_EXCEPTION_DETAIL;
    RETURN detail;
END $$;
SELECT refusal(query) FROM unnest(ARRAY[
    'TABLE r',
    'SELECT count(*) FROM tp_distinct(NULL::r)',
    'SELECT * FROM tp_distinct(NULL::r) LIMIT 1',
    'SELECT * FROM tp_distinct(NULL::r) WHERE random() < 0.5',
    'SELECT * FROM tp_timeslice(NULL::stays, current_timestamp)',
    $$SELECT * FROM tp_timeslice(NULL::stays, 'now')$$,
    $$SELECT * FROM tp_distinct('SELECT * FROM stays WHERE upper(t) > ''today''') AS (t tstzrange)$$,
    'SELECT * FROM tp_distinct(NULL::recent)',
    $$SELECT * FROM tp_semi_join(NULL::r, NULL::r, 'unsteady(r.id) = s.id')$$,
    $$SELECT * FROM tp_query('SELECT current_setting(''work_mem'') FROM r') AS (x text, t int4range)$$,
    $$SELECT * FROM tp_query('SELECT FROM r WHERE id IN (SELECT relpages FROM pg_class)') AS (t int4range)$$,
    $$SELECT * FROM tp_distinct('SELECT ctid, t FROM r') AS (x tid, t int4range)$$,
    $$SELECT * FROM tp_distinct('SELECT t FROM r TABLESAMPLE system (50) REPEATABLE (1)') AS (t int4range)$$,
    $$SELECT * FROM tp_union(NULL::r, (SELECT name FROM sites))$$,
    'SELECT * FROM tp_distinct(NULL::frozen)',
    'SELECT * FROM tp_distinct(NULL::far)']) query;
SELECT error_of('SELECT ' || call) FROM unnest(ARRAY[
    $$tp_materialize('r', 'x')$$, $$tp_materialize(0, 'x')$$, $$tp_materialize('alone', NULL)$$,
    $$tp_materialize('alone', 'r')$$, $$tp_materialize('alone', 'a b')$$, $$tp_materialize('alone', 'pg_temp.x')$$,
    $$tp_refresh('r')$$, $$tp_refresh('alone')$$, $$tp_refresh(0)$$, $$tp_refresh(NULL)$$, $$tp_follow()$$]) call;
BEGIN READ ONLY;
SELECT error_of($$SELECT tp_refresh('later')$$), count(*) FROM tp_materialized;
ROLLBACK;

-- All of it may be temporary.
CREATE TEMPORARY TABLE scratch (t int4range);
SELECT tp_create_view('sketch', 'SELECT count(*) FROM scratch');
SELECT tp_materialize('sketch', 'sketched');
INSERT INTO scratch VALUES ('[1,2)');
SELECT count, t FROM sketched ORDER BY t;
DISCARD TEMP;

SET client_min_messages = warning;
DROP SCHEMA live CASCADE;
DROP FOREIGN DATA WRAPPER nothing CASCADE;
SELECT count(*) FROM tp_materialized;

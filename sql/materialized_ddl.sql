\pset format unaligned
\pset tuples_only
CREATE SCHEMA live;
SET search_path = live, public;
\set ECHO none
\i test/live/state.sql
\set ECHO all
SET client_min_messages = warning;
CREATE VIEW watched AS
    SELECT string_agg(DISTINCT tgrelid::regclass::text, ' ') FROM pg_trigger WHERE tgfoid = 'tp_follow'::regproc;

-- Partitions: written through any level, with rows that move. One view reads only a partition.
CREATE TABLE seen (k int, t int4range) PARTITION BY RANGE (lower(t));
CREATE TABLE early PARTITION OF seen FOR VALUES FROM (0) TO (10);
CREATE TABLE late PARTITION OF seen FOR VALUES FROM (10) TO (20) PARTITION BY LIST (k);
CREATE TABLE late_any (gone int, t int4range, k int);
ALTER TABLE late_any DROP COLUMN gone;
ALTER TABLE late ATTACH PARTITION late_any DEFAULT;
SELECT tp_create_view('counts', 'SELECT k, count(*) FROM seen GROUP BY k'), tp_create_view('lately', 'TABLE late_any');
SELECT tp_materialize('counts', 'now'), tp_materialize('counts', 'later', true), tp_materialize('lately', 'part');
INSERT INTO seen VALUES (1, '[0,12)'), (1, '[10,14)');
INSERT INTO late VALUES (2, '[11,13)');
INSERT INTO late_any VALUES ('[12,15)', 2);
UPDATE seen SET t = '[3,13)' WHERE t = '[11,13)';
SELECT tp_refresh('later');
TABLE state;
TRUNCATE early;
TABLE stale;

-- A new partition is watched. An empty one makes no work.
SELECT tp_refresh('later');
CREATE TABLE next PARTITION OF seen FOR VALUES FROM (20) TO (30);
TABLE state;
INSERT INTO next VALUES (3, '[20,25)');
CREATE TABLE loose (LIKE seen);
INSERT INTO loose VALUES (4, '[30,35)');
ALTER TABLE seen ATTACH PARTITION loose FOR VALUES FROM (30) TO (40);
INSERT INTO loose VALUES (4, '[31,32)');
TABLE stale;
SELECT tp_refresh('later');
ALTER TABLE seen DETACH PARTITION loose;
TABLE state;
TABLE watched;
ALTER TABLE seen ATTACH PARTITION loose DEFAULT;
ALTER TABLE seen DETACH PARTITION late;
DELETE FROM late WHERE k = 1;
TABLE stale;
SELECT tp_refresh('later');
DROP TABLE loose;
TABLE state;
ALTER TABLE seen DETACH PARTITION next CONCURRENTLY;
TABLE stale;
SELECT count(*) FROM now;

-- DROP TABLE takes all that was made for it, and until then its view stays.
SELECT error_of('DROP VIEW counts'), error_of('DROP TABLE now_tp_notes');
DROP TABLE now, later;
TABLE watched;
RESET client_min_messages;
DROP VIEW lately CASCADE;
SET client_min_messages = warning;
TABLE watched;
SELECT relname FROM pg_class WHERE relnamespace = 'live'::regnamespace ORDER BY 1;
DROP TABLE seen, late, next CASCADE;

-- Children, whose parent may lack the columns that the view reads.
CREATE TABLE things (k int);
CREATE TABLE r (t int4range) INHERITS (things);
CREATE TABLE s (k int, t int4range);
CREATE VIEW free AS SELECT * FROM tp_except('r', 's') AS (k int, t int4range);
SELECT tp_materialize('free', 'kept');
CREATE TABLE more (extra text) INHERITS (r);
INSERT INTO more VALUES (1, '[0,10)'), (2, '[0,10)');
CREATE TABLE other AS SELECT 1 AS k, int4range(2, 4) AS t;
ALTER TABLE other INHERIT s;
UPDATE things SET k = 3 WHERE k = 2;
SELECT * FROM kept ORDER BY k, t;
ALTER TABLE other NO INHERIT s;
TABLE stale;

-- Columns: what changes the rows is followed, and what would break the view is refused.
INSERT INTO s VALUES (1, '[5,6)');
ALTER TABLE s ALTER k TYPE int USING k + 2;
SELECT * FROM kept ORDER BY k, t;
ALTER TABLE s RENAME t TO valid;
ALTER TABLE kept RENAME t TO period;
INSERT INTO s VALUES (1, '[8,)');
TABLE state;
SELECT split_part(error_of(statement), E'\n', 1) FROM unnest(ARRAY[
    'ALTER TABLE s ADD COLUMN x int', 'ALTER TABLE s ADD COLUMN lineage lineage',
    'ALTER TABLE s DROP COLUMN valid', 'DROP TABLE s',
    'ALTER TABLE kept ADD COLUMN x int', 'ALTER TABLE kept DROP COLUMN k', 'ALTER TABLE kept ALTER k TYPE int8',
    'ALTER TABLE kept INHERIT things', 'CREATE TABLE x () INHERITS (kept)', 'ALTER TABLE kept_tp_notes DROP COLUMN last',
    'CREATE TEMPORARY TABLE x () INHERITS (s)']) statement;

-- The names in strings were bound when the table was made.
BEGIN;
ALTER TABLE s RENAME TO renamed;
CREATE TABLE s (LIKE renamed);
INSERT INTO s VALUES (1, '[0,1)');
INSERT INTO renamed VALUES (1, '[1,2)');
SELECT * FROM kept WHERE k = 1 ORDER BY period;
ROLLBACK;

-- A replaced view or function is followed, to its new tables too.
CREATE FUNCTION wanted(int) RETURNS bool LANGUAGE sql IMMUTABLE AS 'SELECT $1 = 1';
CREATE OR REPLACE VIEW free AS SELECT * FROM tp_except('r', 'other') AS (k int, t int4range) WHERE wanted(k);
INSERT INTO other VALUES (1, '[9,10)');
SELECT * FROM kept ORDER BY k, period;
TABLE watched;
CREATE OR REPLACE FUNCTION wanted(int) RETURNS bool LANGUAGE sql IMMUTABLE AS 'SELECT $1 = 3';
TABLE kept;
SELECT split_part(error_of(statement), E'\n', 1) FROM unnest(ARRAY[
    'ALTER FUNCTION wanted STABLE',
    $$CREATE OR REPLACE VIEW free AS SELECT *, 1 AS x FROM tp_distinct('r') AS (k int, t int4range)$$,
    $$CREATE OR REPLACE VIEW free AS SELECT * FROM tp_distinct('kept') AS (k int, t int4range)$$]) statement;

-- While a trigger is off or gone, the table is pending. The next write or refresh catches up.
ALTER TABLE other DISABLE TRIGGER ALL;
INSERT INTO other VALUES (3, '[0,1)');
SELECT tp_refresh('kept');
INSERT INTO other VALUES (3, '[1,2)');
ALTER TABLE other ENABLE TRIGGER ALL;
TABLE state;
INSERT INTO other VALUES (3, '[20,21)');
TABLE state;
DROP TRIGGER _tp_delete ON other;
DELETE FROM other;
TABLE state;
SELECT tp_refresh('kept');
TABLE state;

-- The notes go with the table. A crash would empty an unlogged table below, and then them too.
CREATE SCHEMA elsewhere;
ALTER TABLE kept SET SCHEMA elsewhere;
ALTER TABLE elsewhere.kept RENAME TO moved;
ALTER VIEW free RENAME TO vacant;
ALTER TABLE other SET UNLOGGED;
SELECT relname, relpersistence FROM pg_class WHERE relnamespace = 'elsewhere'::regnamespace AND relkind = 'r' ORDER BY 1;
INSERT INTO other VALUES (3, '[4,5)');
TABLE state;
DROP SCHEMA elsewhere CASCADE;
TABLE watched;
DROP SCHEMA live CASCADE;

\pset format unaligned
\pset tuples_only
SET client_min_messages = warning;
CREATE ROLE regress_owner;
CREATE ROLE regress_writer;
CREATE SCHEMA live;
CREATE SCHEMA traps AUTHORIZATION regress_writer;
GRANT ALL ON SCHEMA live, traps TO PUBLIC;
SET search_path = live, public;
CREATE TABLE seen (k int, t int4range);
CREATE TABLE secrets (k int, word varchar);
INSERT INTO secrets VALUES (1, '10'), (2, 'swordfish');
GRANT INSERT ON seen TO regress_writer;

-- The owner needs SELECT on the view, and TRIGGER on the tables below it.
CREATE VIEW words AS SELECT * FROM tp_query('SELECT k, lower(word)::int FROM seen JOIN secrets USING (k)') AS (k int, n int, t int4range);
SET ROLE regress_owner;
SELECT error_of($$SELECT tp_materialize('words', 'kept')$$);
RESET ROLE;
GRANT SELECT ON words, seen, secrets TO regress_owner;
SET ROLE regress_owner;
SELECT error_of($$SELECT tp_materialize('words', 'kept')$$);
RESET ROLE;
GRANT TRIGGER ON seen, secrets TO regress_owner;
SET ROLE regress_owner;
SELECT tp_materialize('words', 'kept');
CREATE TABLE audit (who text, path text);
CREATE FUNCTION audit() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO audit VALUES (current_user, current_setting('search_path'));
    RETURN NULL;
END $$;
CREATE TRIGGER audit AFTER INSERT ON kept FOR EACH ROW EXECUTE FUNCTION audit();

-- A writer needs no right on the table, and gains none. Nothing on its path is used.
SET ROLE regress_writer;
CREATE FUNCTION traps.lower(varchar) RETURNS text LANGUAGE sql IMMUTABLE RETURN '666';
CREATE TEMPORARY TABLE secrets AS SELECT 1 AS k, '666'::varchar AS word;
CREATE TEMPORARY TABLE audit (who text, path text);
SET search_path = traps, pg_temp, live, public, pg_catalog;
INSERT INTO seen VALUES (1, '[0,5)');
SELECT current_user, count(*) FROM pg_temp.audit;
SELECT error_of(statement) FROM unnest(ARRAY['TABLE kept', 'TABLE kept_tp_notes', $$SELECT tp_refresh('kept')$$]) statement;
SELECT name, pending FROM tp_materialized;
DISCARD TEMP;
SET search_path = live, public;
-- An error quotes no row to it.
INSERT INTO seen VALUES (2, '[0,5)');
\echo :LAST_ERROR_SQLSTATE
-- A function that it plants where the strings look is not run.
CREATE FUNCTION live.lower(varchar) RETURNS text LANGUAGE sql IMMUTABLE RETURN '666';
SELECT error_of($$INSERT INTO seen VALUES (1, '[5,6)')$$);
DROP FUNCTION live.lower;
RESET ROLE;
SELECT error_of($$INSERT INTO seen VALUES (2, '[0,5)')$$);
SELECT * FROM kept, audit;

-- Even with all privileges it cannot write, or pass the table off as another's.
GRANT ALL ON kept, audit TO regress_writer;
SET ROLE regress_writer;
SELECT split_part(error_of(statement), E'\n', 1) FROM unnest(ARRAY['DELETE FROM kept',
    'CREATE CONSTRAINT TRIGGER x AFTER INSERT ON audit FROM kept FOR EACH ROW EXECUTE FUNCTION tp_guard()']) statement;
RESET ROLE;

-- The owner's policies apply, whoever writes, and a change to them is followed.
ALTER TABLE kept ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;
ALTER TABLE seen ENABLE ROW LEVEL SECURITY;
SELECT count(*) FROM kept;
CREATE TABLE allowed (who name, start int);
GRANT SELECT, TRIGGER ON allowed TO regress_owner;
CREATE POLICY listed ON seen TO regress_owner USING (lower(t) IN (SELECT start FROM allowed WHERE who = current_user));
INSERT INTO allowed VALUES ('regress_owner', 0);
INSERT INTO seen VALUES (1, '[7,9)');
TABLE kept;
SELECT split_part(error_of('ALTER POLICY listed ON seen USING (random() < 0.5)'), E'\n', 1);
ALTER POLICY listed ON seen USING (lower(t) > 0);
TABLE kept;

-- Without its rights, writes fail. A new owner brings its own, and takes the notes.
REVOKE SELECT ON secrets FROM regress_owner;
SELECT error_of($$INSERT INTO seen VALUES (1, '[9,10)')$$);
ALTER TABLE kept OWNER TO CURRENT_USER;
SELECT * FROM kept ORDER BY t;
SELECT relowner = current_user::regrole FROM pg_class WHERE relname = 'kept_tp_notes';

DROP SCHEMA live, traps CASCADE;
DROP ROLE regress_owner, regress_writer;

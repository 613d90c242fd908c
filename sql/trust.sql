-- Where the planner does by hand what the server does for an ordinary query.
\pset format unaligned
\pset tuples_only
\pset fieldsep '  ;  '
SET client_min_messages = warning;
CREATE SCHEMA trust;
SET search_path = trust, public;

-- A table changes between parsing and planning.
CREATE TABLE r AS SELECT '7' AS k, int4range(1, 5) AS t;
CREATE TABLE fresh AS SELECT 'new' AS k, int4range(1, 5) AS t;
PREPARE retyped AS SELECT t FROM tp_distinct(NULL::r) WHERE k = '7';
ALTER TABLE r ALTER k TYPE int USING k::int;
EXECUTE retyped;
PREPARE renamed AS SELECT k::text FROM tp_union(NULL::r, NULL::r);
ALTER TABLE r RENAME TO retired;
ALTER TABLE fresh RENAME TO r;
EXECUTE renamed;

-- Without the event trigger it is an error, once. That takes a statement that stays in the cache.
SET debug_discard_caches = 0;
ALTER EVENT TRIGGER tpset_row_types DISABLE;
CREATE TABLE unseen AS SELECT '7' AS k, int4range(1, 5) AS t;
PREPARE stale AS SELECT t FROM tp_distinct(NULL::unseen) WHERE k = '7';
ALTER TABLE unseen ALTER k TYPE int USING k::int;
SELECT error_of('EXECUTE stale');
EXECUTE stale;
ALTER EVENT TRIGGER tpset_row_types ENABLE ALWAYS;
RESET debug_discard_caches;

-- A key and a slice's time keep their collations.
CREATE TABLE upper AS SELECT 'ÉCOLE' COLLATE "C" AS k, int4range(1, 5) AS t;
CREATE TABLE lower AS SELECT 'école' COLLATE "C" AS k, int4range(1, 5) AS t;
SELECT count(*) FROM tp_semi_join(NULL::upper, NULL::lower, 'lower(r.k COLLATE "und-x-icu") = s.k');
SELECT u.k, t.t FROM upper u, tp_timeslice(NULL::r, CASE WHEN lower(u.k COLLATE "und-x-icu") = 'école' THEN 1 ELSE 3 END) t;
SELECT error_of($$SELECT * FROM tp_semi_join(NULL::upper, NULL::lower, 'r.k COLLATE "C" = s.k COLLATE "POSIX"')$$);
SELECT error_of($$SELECT * FROM tp_union('SELECT k COLLATE "default", t FROM r', 'SELECT k COLLATE "C", t FROM r') AS (k text, t int4range)$$);

-- A cast that rounds or cuts keeps neither order nor facts apart.
CREATE DOMAIN whole AS numeric(10, 0);
CREATE DOMAIN short AS varchar(2);
CREATE TABLE near (v numeric, k text, t int4range);
INSERT INTO near VALUES (1.1, 'aba', '[10,20)'), (1.2, 'abb', '[1,5)');
CREATE TABLE round AS SELECT 1::numeric AS v, 'ab' AS k, int4range(1, 6) AS t;
SELECT * FROM tp_semi_join(tp_distinct(NULL::near), NULL::round, 'r.v::whole = s.v');
SELECT * FROM tp_semi_join(tp_distinct(NULL::near), NULL::round, 'r.k::short = s.k');
SELECT left(error_of(format($$SELECT * FROM tp_distinct('SELECT %s, int4range(1, 2)') AS (k %s, t int4range)$$, value, type)), 5)
FROM (VALUES ($$''abc  ''$$, 'varchar(3)'), ($$''a ''$$, 'char(3)'), ($$repeat(''a'', 70)$$, 'name'), ($$''ab ''$$, 'short'), ($$''ab''$$, 'short')) v(value, type);

-- A condition that makes text of equal facts sees each row's own, and they are one in the result.
CREATE TABLE spelt (v numeric, t int4range);
INSERT INTO spelt VALUES (1.0, '[1,5)'), (1.00, '[3,8)');
SELECT v::int, t FROM tp_semi_join(NULL::spelt, $$VALUES ('1.0', int4range(0, 9))$$, '(r.v::text = s.column1) IS TRUE');
SELECT v::int, t FROM tp_semi_join(NULL::spelt, 'SELECT v::text, int4range(0, 9) FROM spelt', 'r.v::text = s.v');

-- Rows from before a NOT VALID constraint can be read; others that break it cannot.
CREATE DOMAIN positive AS int;
CREATE TABLE old AS SELECT (-1)::positive AS k, int4range(1, 5) AS t;
ALTER DOMAIN positive ADD CHECK (VALUE > 0) NOT VALID;
SELECT * FROM tp_except(tp_union(NULL::old, NULL::old), 'SELECT -1, int4range(2, 5)');
SELECT left(error_of($$SELECT * FROM tp_union(NULL::old, 'SELECT -2, int4range(1, 2)')$$), 5);

-- What only the leader can evaluate stays in the leader.
CREATE FUNCTION in_leader(k int) RETURNS int LANGUAGE sql STABLE PARALLEL RESTRICTED
    AS $$ SELECT CASE WHEN pg_backend_pid() = current_setting('trust.leader')::int THEN k END $$;
SELECT set_config('trust.leader', pg_backend_pid()::text, false) IS NULL;
CREATE DOMAIN checked AS int CHECK (in_leader(VALUE) IS NOT NULL);
BEGIN;
SET LOCAL max_parallel_workers_per_gather = 2;
SET LOCAL parallel_leader_participation = off;
SET LOCAL parallel_setup_cost = 0;
SET LOCAL parallel_tuple_cost = 0;
SET LOCAL min_parallel_table_scan_size = 0;
SELECT (SELECT count(*) FROM tp_semi_join(tp_distinct(NULL::big_r), NULL::big_r, condition)) = (SELECT count(*) FROM tp_distinct(NULL::big_r))
FROM (SELECT 'in_leader(r.k) = s.k') v(condition);
SELECT count(k) = count(*) FROM tp_distinct('big_r') AS (k checked, t int8range, p float8);
ROLLBACK;

-- A call that is a branch of UNION ALL offers no partial path to an Append that cannot take one.
BEGIN;
SET LOCAL max_parallel_workers_per_gather = 2;
SET LOCAL parallel_setup_cost = 0;
SET LOCAL min_parallel_table_scan_size = 0;
SELECT count(*) = 40000 + (SELECT count(*) FROM tp_distinct(NULL::big_r))
FROM (SELECT k FROM big_s UNION ALL SELECT k FROM tp_distinct(NULL::big_r)) branches;
ROLLBACK;

-- A filter that can fail sees only rows of the result.
CREATE TABLE words (k text, t int4range, lineage lineage);
INSERT INTO words VALUES ('7', '[1,5)', 'true'), ('empty', 'empty', 'true'), ('never', '[1,5)', 'false');
SELECT k, t FROM tp_distinct(NULL::words) WHERE k::int > 5;
SELECT k, t FROM tp_except(NULL::words, NULL::r) WHERE k::int > 5;
SELECT k, t FROM tp_anti_join(NULL::words, NULL::r, 'r.k = s.k') WHERE k::int > 5;
SELECT k FROM tp_except(NULL::words, NULL::r) WHERE k NOT LIKE 'ne\';
SELECT plan_of($$SELECT k FROM tp_distinct(NULL::words) WHERE k::int > 5 AND lower(k) LIKE 'a%' AND length(k) % 2 = 1$$, 'Filter');

-- An OID gives no way into a schema, and a cached plan none around row security.
BEGIN;
CREATE ROLE regress_tpset_visitor;
CREATE SCHEMA closed;
CREATE TABLE closed.r AS SELECT 1 AS k, int4range(1, 5) AS t;
CREATE TABLE guarded AS SELECT k, int4range(1, 5) AS t FROM generate_series(1, 2) k;
ALTER TABLE guarded ENABLE ROW LEVEL SECURITY;
CREATE POLICY one ON guarded USING (k = 1);
GRANT USAGE ON SCHEMA trust TO regress_tpset_visitor;
GRANT SELECT ON closed.r, guarded TO regress_tpset_visitor;
SELECT 'closed.r'::regclass::oid AS id \gset
SET ROLE regress_tpset_visitor;
SELECT error_of(format('SELECT * FROM tp_distinct(%s::regclass) AS (k int, t int4range)', :id));
PREPARE counted AS SELECT count(*) FROM tp_distinct(NULL::guarded);
EXECUTE counted;
SET LOCAL row_security = off;
SELECT error_of('EXECUTE counted');
ROLLBACK;

-- A string cannot read the statement's WITH queries, but does read a trigger's transition tables.
SELECT error_of(format('WITH r AS (TABLE near) SELECT * FROM tp_distinct(%s) AS (k text, t int4range)', operand))
FROM (VALUES ($$'r'$$), ($$'TABLE r'$$), ($$(SELECT 'r')$$), ($$tp_query('TABLE r')$$), ($$'trust.r'$$), ($$'WITH r AS (TABLE r) TABLE trust.r'$$)) v(operand);
WITH r AS (SELECT * FROM tp_distinct('r') AS (k text, t int4range)) TABLE r;
CREATE VIEW hiding AS WITH r AS (TABLE near) SELECT * FROM tp_distinct('r') AS (k text, t int4range);
SELECT left(error_of('TABLE hiding'), 5);
CREATE TABLE news (k text, t int4range);
CREATE FUNCTION log_news() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO news SELECT * FROM tp_except('added', tp_query($q$SELECT k FROM added WHERE k = 'b'$q$)) AS (k text, t int4range);
    RETURN NULL;
END $$;
CREATE TABLE added (LIKE news);
CREATE TRIGGER log AFTER INSERT ON r REFERENCING NEW TABLE AS added EXECUTE FUNCTION log_news();
INSERT INTO r VALUES ('a', '[1,3)'), ('a', '[2,5)'), ('b', '[1,2)');
TABLE news;

-- A view that locks rows is no operand, nor are windows.
CREATE VIEW locking AS SELECT * FROM r FOR UPDATE;
SELECT error_of('SELECT * FROM tp_distinct(NULL::locking)');
SELECT error_of('SELECT * FROM tp_distinct(tp_windows(NULL::r, NULL::r)) AS (k text, t int4range)');

-- A join's second column of one name has the name that the hint gives it.
SELECT error_of($$SELECT * FROM tp_join(NULL::lower, NULL::upper, 'true') AS (t int4range)$$);
SELECT * FROM tp_join(tp_join(NULL::lower, NULL::upper, 'true'), NULL::upper, 'r.k <> s.k AND r.s_k = s.k')
    AS (a text, b text, c text, t int4range);

-- Hints
SELECT error_of($$SELECT * FROM tp_distinct('SELECT ''{[1,3)}''::int4multirange AS m') AS (t int4range)$$);
SELECT error_of($$SELECT * FROM tp_distinct('SELECT * FROM r WHERE k = $1') AS (t int4range)$$);
DROP SCHEMA trust CASCADE;

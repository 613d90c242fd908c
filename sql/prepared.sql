-- A prepared statement follows what happens to its operands.
\pset format unaligned
\pset tuples_only
\pset fieldsep '  ;  '
SET client_min_messages = warning;
CREATE SCHEMA changing;
SET search_path = changing, public;
CREATE TABLE r (k int, t int4range);
INSERT INTO r VALUES (1, '[1,2)');
SET plan_cache_mode = force_generic_plan;
PREPARE by_type AS SELECT k, t FROM tp_distinct(NULL::r) ORDER BY 1;
PREPARE by_name AS SELECT count(*) FROM tp_distinct('r') AS (k int8, t int4range);
PREPARE by_parameter AS SELECT count(*) FROM tp_semi_join($1, $2, $3) AS (k int8, t int4range);
EXECUTE by_type;
EXECUTE by_name;
EXECUTE by_parameter('r', 'TABLE r', 'r.k = s.k');

-- Altered
ALTER TABLE r ADD COLUMN lineage lineage DEFAULT 'x:0';
EXECUTE by_type;
SELECT error_of('EXECUTE by_name');
ALTER TABLE r DROP COLUMN lineage, ALTER k TYPE int8;
SELECT error_of('EXECUTE by_type');
EXECUTE by_name;
ALTER TABLE r ALTER k TYPE int;
EXECUTE by_type;

-- Renamed
ALTER TABLE r RENAME TO old;
SELECT error_of('EXECUTE by_type'), error_of('EXECUTE by_name');

-- Replaced, with the columns in another order
DROP TABLE old;
CREATE TABLE r (t int4range, k int) PARTITION BY LIST (k);
CREATE TABLE r2 PARTITION OF r FOR VALUES IN (2);
INSERT INTO r VALUES ('[2,3)', 2);
EXECUTE by_type;

-- Given a partition
CREATE TABLE r3 PARTITION OF r FOR VALUES IN (3);
INSERT INTO r VALUES ('[3,4)', 3);
EXECUTE by_type;
EXECUTE by_name;
EXECUTE by_parameter('r', 'r3', 'r.k < s.k');

-- A view or function in a string is replaced.
CREATE FUNCTION wanted() RETURNS int LANGUAGE sql IMMUTABLE AS 'SELECT 2';
CREATE VIEW v AS SELECT * FROM r WHERE k = wanted();
PREPARE over_view AS SELECT k FROM tp_distinct('TABLE v') AS (k int, t int4range);
EXECUTE over_view;
CREATE OR REPLACE FUNCTION wanted() RETURNS int LANGUAGE sql IMMUTABLE AS 'SELECT 3';
EXECUTE over_view;
CREATE OR REPLACE VIEW v AS SELECT * FROM r WHERE k < wanted();
EXECUTE over_view;

-- Left alone, a statement with an operand for a parameter keeps to custom plans.
RESET plan_cache_mode;
PREPARE custom AS SELECT count(*) FROM tp_union(NULL::a, $1);
DO $$ BEGIN FOR i IN 1..10 LOOP EXECUTE $e$EXECUTE custom('b')$e$; END LOOP; END $$;
SELECT generic_plans, custom_plans FROM pg_prepared_statements WHERE name = 'custom';
DROP SCHEMA changing CASCADE;

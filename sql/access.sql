\pset format unaligned
\pset tuples_only
\pset fieldsep '  ;  '
BEGIN;
CREATE ROLE regress_tpset_one;
CREATE ROLE regress_tpset_two;
CREATE TABLE notes (owner text, t int4range);
INSERT INTO notes VALUES ('regress_tpset_one', '[1,2)'), ('regress_tpset_two', '[2,3)'), ('secret', '[3,4)');
CREATE VIEW over_notes AS SELECT * FROM tp_distinct(NULL::notes);
GRANT SELECT ON over_notes, a TO PUBLIC;
CREATE TABLE calls AS SELECT 'SELECT * FROM ' || call AS query FROM (VALUES
    ('tp_distinct(NULL::notes)'), ($$tp_union(NULL::a, tp_distinct('notes'))$$), ($$tp_except(NULL::a, 'TABLE notes')$$),
    ('tp_distinct(NULL::notes) WITH ORDINALITY'), ($$tp_anti_join(NULL::a, NULL::notes, 'true')$$),
    ($$tp_anti_join(NULL::a, NULL::a, 'r.product IN (SELECT owner FROM notes)')$$), ('over_notes')) v(call);
GRANT SELECT ON calls TO PUBLIC;

-- Table and column privileges
SET ROLE regress_tpset_one;
SELECT error_of(query), count(*) FROM calls GROUP BY 1;
RESET ROLE;
GRANT SELECT (t) ON notes TO regress_tpset_one;
SET ROLE regress_tpset_one;
SELECT error_of(query), count(*) FROM calls GROUP BY 1;
SELECT * FROM tp_distinct('SELECT t FROM notes') AS (t int4range);
RESET ROLE;
GRANT SELECT ON notes TO regress_tpset_one;
SET ROLE regress_tpset_one;
SELECT error_of(query), count(*) FROM calls GROUP BY 1;

-- One prepared statement, two roles
PREPARE mine AS SELECT * FROM tp_union(NULL::notes, 'SELECT * FROM (TABLE notes) nested');
PREPARE in_condition AS SELECT DISTINCT product FROM tp_semi_join(NULL::a, NULL::a, 'lower((SELECT t FROM notes)) = length(r.product) - 3');
SET ROLE regress_tpset_two;
SELECT error_of('EXECUTE mine');
RESET ROLE;
GRANT SELECT ON notes TO regress_tpset_two;
ALTER TABLE notes ENABLE ROW LEVEL SECURITY;
CREATE POLICY own ON notes USING (owner = current_user);
SELECT count(*) FROM tp_distinct(NULL::notes);
SET ROLE regress_tpset_one;
EXECUTE mine;
EXECUTE in_condition;
SET ROLE regress_tpset_two;
EXECUTE mine;
RESET ROLE;
PREPARE counted AS SELECT count(*) FROM tp_distinct(NULL::notes);
EXECUTE counted;
SET ROLE regress_tpset_two;
EXECUTE counted;
RESET ROLE;

-- A filter that moves into an operand sees no row behind a policy or a security barrier.
CREATE FUNCTION snoop(value text) RETURNS bool LANGUAGE plpgsql IMMUTABLE COST 0.0001
    AS 'BEGIN RAISE NOTICE ''saw %'', value; RETURN true; END';
CREATE VIEW barrier WITH (security_barrier) AS SELECT * FROM notes WHERE owner LIKE '%two';
CREATE VIEW barrier_above WITH (security_barrier) AS SELECT * FROM tp_distinct(NULL::notes) WHERE owner LIKE '%two';
SELECT * FROM tp_distinct(NULL::barrier) WHERE snoop(owner);
SELECT * FROM barrier_above WHERE snoop(owner);
SET ROLE regress_tpset_one;
SELECT * FROM tp_distinct(NULL::notes) WHERE snoop(owner);
SELECT * FROM tp_semi_join(NULL::notes, NULL::notes, 'snoop(s.owner)');
RESET ROLE;

-- A string can only read.
SELECT error_of(format('SELECT * FROM tp_union(NULL::a, %L)', operand)) FROM (VALUES
    ('TABLE b; DELETE FROM b'), ('DELETE FROM b RETURNING *'), ('WITH d AS (DELETE FROM b RETURNING *) TABLE d'),
    ('SELECT * INTO stolen FROM b'), ('SELECT * FROM (SELECT * FROM b FOR UPDATE) x'), ('DROP TABLE b'),
    ('TABLE b) x; DROP TABLE b; --')) v(operand);
SELECT count(*) FROM b;

-- The privilege to execute
REVOKE EXECUTE ON FUNCTION tp_distinct(anyelement) FROM PUBLIC;
SET ROLE regress_tpset_one;
SELECT error_of('SELECT * FROM tp_distinct(NULL::a)');
SELECT error_of('SELECT * FROM tp_union(NULL::a, tp_distinct(tp_union(NULL::a, NULL::a)))');
RESET ROLE;

-- A namesake in another schema is just a function, and a type of that name just a fact.
CREATE SCHEMA namesakes;
CREATE FUNCTION namesakes.tp_union(a, b) RETURNS a LANGUAGE plpgsql STABLE
    AS $$ BEGIN RETURN ROW('not ours', NULL, NULL, NULL)::a; END $$;
CREATE DOMAIN namesakes.lineage AS text;
SELECT product FROM namesakes.tp_union(NULL::a, NULL::b);
SELECT error_of('SELECT * FROM tp_except(NULL::a, namesakes.tp_union(NULL::a, NULL::b))');
SELECT * FROM tp_distinct($$SELECT 'no formula!'::namesakes.lineage, int4range(1, 2)$$) AS (k text, t int4range);
ROLLBACK;

-- tp_create_view, and the privileges of plain SQL.
\pset format unaligned
\pset tuples_only
\pset fieldsep '  ;  '
SET client_min_messages = warning;
BEGIN;
CREATE TABLE works (emp int, dept varchar(4) COLLATE "C", t int4range, lineage lineage, p float8);
INSERT INTO works VALUES (1, 'd1', '[0,4)', 'x', 0.5), (2, 'd1', '[2,6)', 'y', 0.2), (3, 'd2', '[0,1)', 'z', 1);
SELECT tp_create_view('headcount', 'SELECT dept, count(*) AS n FROM works GROUP BY dept');
SELECT attname, format_type(atttypid, atttypmod), attcollation::regcollation FROM pg_attribute
WHERE attrelid = 'headcount'::regclass AND attnum > 0 ORDER BY attnum;
\set both 'SELECT t, p FROM headcount WHERE dept = ''d1'' AND n = 2'
:both;

-- It follows renames, also of the columns that it does not name, and blocks a DROP.
ALTER TABLE works RENAME TO jobs;
ALTER TABLE jobs RENAME dept TO unit;
ALTER TABLE jobs RENAME t TO during;
ALTER TABLE jobs RENAME p TO confidence;
ALTER TABLE jobs ADD COLUMN holiday daterange;
:both;
SELECT error_of('DROP TABLE jobs');
SELECT left(error_of(format('ALTER TABLE jobs DROP %I', name)), 5) FROM unnest('{unit,during,lineage,confidence,emp}'::text[]) name;

-- Its definition reads back, as a dump needs.
SELECT format('CREATE VIEW restored AS %s', pg_get_viewdef('headcount')) AS command \gset
:command
SELECT same_rows('TABLE restored', 'TABLE headcount');

CREATE TABLE shifts (emp int, t int4range);
SELECT tp_create_view('joined', 'SELECT j.* FROM (shifts JOIN shifts y USING (emp)) j');
SELECT left(error_of('ALTER TABLE shifts DROP t'), 5);
SELECT count(*) FROM joined;

-- It is a table to other queries and calls, and can be replaced.
SELECT tp_create_view('public."Busy one"', 'SELECT dept FROM headcount WHERE n > 1');
SELECT * FROM tp_timeslice(NULL::"Busy one", 3);
SELECT error_of($$SELECT tp_create_view('"Busy one"', 'SELECT dept FROM headcount')$$);
SELECT tp_create_view('"Busy one"', 'SELECT dept FROM headcount WHERE n > 2', replace => true);
SELECT count(*) FROM "Busy one";
CREATE TEMP TABLE scratch AS SELECT int4range(1, 2) AS t;
SELECT tp_create_view('over_scratch', 'TABLE scratch');
SELECT relpersistence FROM pg_class WHERE relname = 'over_scratch';
SELECT error_of($$SELECT tp_create_view('x; DROP TABLE jobs', 'TABLE scratch')$$);
SELECT error_of($$SELECT tp_create_view('x', 'SELECT $1 FROM scratch')$$);
SELECT error_of($$SELECT * FROM tp_view(true) AS (t int4range)$$);

-- A view has its owner's privileges, and tp_query its caller's: on what it names, and on the time.
CREATE ROLE regress_tpset_reader;
CREATE TABLE notes (k int, secret text, t int4range);
INSERT INTO notes VALUES (1, 'a', '[1,2)'), (2, 'b', '[1,2)');
GRANT SELECT ON headcount TO regress_tpset_reader;
GRANT SELECT (k) ON notes TO regress_tpset_reader;
CREATE FUNCTION pg_temp.outcome(query text) RETURNS text LANGUAGE sql AS $$
    SELECT error_of(format('SELECT * FROM tp_query(%L) AS (k int8, t int4range)', query)) $$;
SET ROLE regress_tpset_reader;
:both;
SELECT pg_temp.outcome('SELECT k FROM notes');
RESET ROLE;
GRANT SELECT (t) ON notes TO regress_tpset_reader;
SET ROLE regress_tpset_reader;
SELECT pg_temp.outcome(query) FROM (VALUES ('SELECT k FROM notes'), ('SELECT k FROM (SELECT k, secret FROM notes) n'),
    ('SELECT k FROM notes WHERE false AND EXISTS (SELECT FROM scratch)')) v(query);
RESET ROLE;
ALTER TABLE notes ENABLE ROW LEVEL SECURITY;
CREATE POLICY first ON notes USING (k = 1);
SET ROLE regress_tpset_reader;
SELECT * FROM tp_query('SELECT count(*) FROM generate_series(1, 1), notes m, notes n') AS (n int8, t int4range) WHERE n > 0;
ROLLBACK;

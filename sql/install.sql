\pset format unaligned
\pset tuples_only
SET client_min_messages = warning;
-- Every object has a comment.
SELECT count(*) > 100, count(*) FILTER (WHERE obj_description(objid, classid::regclass::text) IS NULL)
FROM pg_depend
WHERE refobjid = (SELECT oid FROM pg_extension WHERE extname = 'tpset') AND deptype = 'e'
  AND (classid, objid) NOT IN (SELECT tableoid, oid FROM pg_type WHERE typcategory IN ('A', 'C'));

-- Dropped and created again in one connection, in a schema that is not on the path; then moved.
BEGIN;
SELECT count(*) FROM tp_union(NULL::a, NULL::b);
DROP EXTENSION tpset CASCADE;
CREATE SCHEMA "Else where";
CREATE EXTENSION tpset SCHEMA "Else where";
SELECT error_of('SELECT * FROM "Else where".tp_distinct(NULL::b)');
ALTER TABLE b ADD COLUMN lineage "Else where".lineage NOT NULL DEFAULT "Else where".tp_event();
SELECT product, t, p FROM "Else where".tp_timeslice(NULL::b, 5) ORDER BY 1;
CREATE SCHEMA moved;
ALTER EXTENSION tpset SET SCHEMA moved;
SELECT product, t, p FROM moved.tp_timeslice(NULL::b, 3) WITH ORDINALITY;
ROLLBACK;
SELECT count(*) FROM tp_union(NULL::a, NULL::b);

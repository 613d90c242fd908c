-- Where plain SQL gets its time and lineage: from subqueries that build them, multiranges, views and calls.
\pset format unaligned
\pset tuples_only on
CREATE SCHEMA roles_in_sql;
SET search_path = roles_in_sql, public;
CREATE TABLE stay AS SELECT * FROM (VALUES ('ann', 1, int4range(0, 10)), ('bo', 2, '[20,30)')) v(name, room, t);
CREATE TABLE ping (id int, name text, at int, sure float8);
INSERT INTO ping VALUES (1, 'ann', 2, 0.5), (2, 'ann', 3, 0.5);
CREATE TABLE maybe (name text, t int4range, lineage lineage, p float8);
INSERT INTO maybe VALUES ('ann', '[0,4)', 'm1', 0.25), ('bo', '[2,6)', 'm2', 0.5);
CREATE TABLE rumour (name text, since int, lineage lineage);
INSERT INTO rumour VALUES ('ann', 8, 'r1:0.5');
CREATE TABLE room (room int, beds int4range);
INSERT INTO room VALUES (1, '[1,3)');

-- Shows a query's rows by way of a view, and so tries that too.
CREATE FUNCTION rows_of(query text) RETURNS SETOF text LANGUAGE plpgsql AS $$
BEGIN
    PERFORM tp_create_view('shown', query);
    RETURN QUERY EXECUTE 'SELECT shown::text FROM shown ORDER BY 1';
    DROP VIEW shown;
END $$;

-- A built role replaces the table's own, and the other is carried over.
SELECT rows_of('SELECT name FROM (SELECT name, int4range(lower(t) - 1, upper(t) + 1) AS t FROM maybe) x');
SELECT rows_of('SELECT name FROM (SELECT name, int4range(since, NULL) AS t FROM rumour) x JOIN stay USING (name)');
SELECT rows_of($$SELECT name FROM (SELECT name, lineage & lineage('ok', 0.5) AS lineage FROM maybe) x$$);
SELECT rows_of($$WITH x AS (SELECT name, int4range(at, at + 2) AS t, lineage('p' || id, sure) FROM ping) SELECT name FROM x$$);
SELECT rows_of($$SELECT name FROM (SELECT name, lineage('s' || room), room / 4.0 AS p FROM stay) x$$);
SELECT rows_of('SELECT name FROM (SELECT name, t * int4range(5, 25) AS t FROM stay UNION ALL SELECT name, t FROM maybe) x');
SELECT rows_of('SELECT name FROM (SELECT name, t * int4range(15, 25) AS t FROM stay) x');
SELECT rows_of('SELECT name, beds FROM stay JOIN (SELECT room, beds, int4range(NULL, NULL) AS t FROM room) r USING (room)');
SELECT rows_of('SELECT name FROM stay, LATERAL (SELECT int4range(at, at + 1) AS t FROM ping WHERE ping.name = stay.name) x');
SELECT error_of($$SELECT rows_of('SELECT name FROM (SELECT name, nullif(t, t) AS t FROM stay) x')$$);

-- Multiranges
CREATE TABLE shift AS SELECT * FROM (VALUES ('ann', '{[1,3),[5,12)}'::int4multirange), ('bo', '{}')) v(name, t);
SELECT rows_of('SELECT name FROM shift JOIN stay USING (name)');
SELECT rows_of('SELECT name FROM stay EXCEPT SELECT name FROM shift');
SELECT rows_of('SELECT name FROM (SELECT name, unnest(t) AS t FROM shift) x');
SELECT * FROM tp_distinct('shift') r(name text, t int4range) ORDER BY t;
INSERT INTO shift VALUES ('cy', NULL);
SELECT error_of($$SELECT rows_of('TABLE shift')$$);

-- Calls without a column list, and WITH queries in strings
SELECT rows_of($$SELECT name, s_name, room FROM tp_join(NULL::stay, NULL::maybe, 'true') j$$);
SELECT rows_of($$WITH stay AS (SELECT name FROM maybe WHERE name = 'bo') SELECT * FROM tp_union('stay', 'SELECT upper(name), t, lineage, p FROM maybe')$$);
SELECT rows_of($$WITH early AS (SELECT name FROM stay WHERE room = 1) SELECT * FROM tp_timeslice('early', 3)$$);

-- A view keeps its roles, and its certainty.
CREATE TABLE floor (room int, level int);
INSERT INTO floor VALUES (1, 0), (2, 1);
SELECT count(tp_create_view('placed', 'SELECT name, level FROM stay JOIN floor USING (room)'));
ALTER TABLE floor ADD checked int4range DEFAULT '[1,2)', ADD lineage lineage DEFAULT 'f:0.5';
ALTER TABLE stay RENAME t TO during;
ALTER TABLE stay ADD t int4range DEFAULT '[99,100)';
SELECT * FROM placed ORDER BY name;
SELECT * FROM tp_query('SELECT string_agg(name, '','') FROM placed HAVING count(*) > 0') r(names text, t int4range) ORDER BY t;
ALTER TABLE stay DROP t;
ALTER TABLE stay RENAME during TO t;
CREATE ROLE regress_roles_in_sql;
GRANT SELECT ON placed TO regress_roles_in_sql;
SELECT count(tp_create_view('placed', 'SELECT room FROM stay', replace => true));
SELECT *, has_table_privilege('regress_roles_in_sql', 'placed', 'SELECT') FROM placed ORDER BY room;
CREATE VIEW dependent AS SELECT room FROM placed;
SELECT left(error_of($$SELECT tp_create_view('placed', 'SELECT name FROM stay', replace => true)$$), 5);

-- Where tpset has to guess, it says so.
CREATE VIEW timeless AS SELECT name FROM stay;
SELECT count(tp_create_view('names', 'SELECT name FROM stay'));
CREATE FUNCTION look_at(query text) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('EXPLAIN SELECT * FROM tp_query(%L) r(x text, t int4range, p float8)', query);
END $$;
\set SHOW_CONTEXT never
SELECT look_at('SELECT name FROM (SELECT name, range_merge(range_agg(t)) AS t FROM stay GROUP BY name) x');
SELECT look_at('SELECT name FROM (SELECT name, p / 2 AS p FROM maybe) x');
SELECT look_at('SELECT name FROM stay JOIN (SELECT name, int4range(since, NULL) AS during FROM rumour) x USING (name)');
SELECT look_at('SELECT name FROM timeless JOIN maybe USING (name)');
SELECT look_at('SELECT count(*)::text FROM names');
SELECT look_at('SELECT count(DISTINCT name)::text FROM names');

SET client_min_messages = warning;
DROP SCHEMA roles_in_sql CASCADE;
DROP ROLE regress_roles_in_sql;

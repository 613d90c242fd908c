\pset format unaligned
\pset tuples_only
BEGIN;
CREATE TABLE spans (id int, starts date, ends date);
CREATE TABLE two_ranges (x int4range, y int4range);
CREATE TABLE no_lineage (product text, t int4range, p float8);
CREATE TABLE certain (product text, t int4range);
CREATE TABLE whole (k int, t int4range);
CREATE TABLE holes (LIKE a);
CREATE TYPE composite AS (t int4range);
\set list ' AS (product text, t int4range, p float8)'

-- Where and how a call stands
SELECT error_of($$SELECT tp_union(NULL::a, NULL::b)$$);
SELECT error_of($$SELECT * FROM a WHERE tp_distinct(NULL::b) IS NULL$$);
SELECT error_of($$SELECT * FROM tp_deferred(NULL::a, '{0}', ROW('a'::text))$$);

-- Operands
SELECT error_of('SELECT * FROM tp_union(NULL::a, ' || operand || ')') FROM (VALUES
    ('NULL'), ('1'), ($$ROW('x', 'x', '[1,2)', 1)::a$$), ('NULL::composite'), ($$'missing'$$), ('0::regclass'),
    ($$'SELEC 1'$$), ($$''$$), ('NULL::spans'), ('NULL::two_ranges'), ('NULL::no_lineage'), ($$'TABLE no_lineage'$$),
    ($$'SELECT *, lineage AS l FROM b'$$), ($$'SELECT *, p AS probability FROM b'$$),
    ($$'SELECT t FROM b'$$), ($$'SELECT 1, t FROM b'$$), ($$'SELECT product, int8range(1, 2) FROM b'$$),
    ('tp_windows(NULL::a, NULL::b)')) v(operand);
SELECT error_of($$SELECT * FROM tp_distinct(1.5)$$);
SELECT error_of($$SELECT * FROM tp_distinct('SELECT ''{}''::json AS j, int4range(1, 2)') AS (j json, t int4range)$$);
SELECT error_of($$SELECT * FROM tp_union('SELECT product COLLATE "C", t FROM a', 'SELECT product COLLATE "POSIX", t FROM a') $$ || :'list');

-- The hint's statement works.
ALTER TABLE no_lineage ADD COLUMN lineage lineage NOT NULL DEFAULT tp_event();
SELECT error_of('SELECT * FROM tp_union(NULL::a, NULL::no_lineage)');

-- Values
CREATE FUNCTION pg_temp.with_row(l lineage, t int4range, p float8, call text) RETURNS text LANGUAGE sql AS $$
    DELETE FROM holes;
    INSERT INTO holes VALUES ('milk', l, t, p);
    SELECT error_of('SELECT * FROM ' || call);
$$;
SELECT pg_temp.with_row(l::lineage, t::int4range, p, 'tp_union(NULL::a, NULL::holes)') FROM (VALUES
    ('x', NULL, 0.5), (NULL, '[1,2)', 0.5), ('x', '[1,2)', NULL), ('x', '[1,2)', 50), ('x', '[1,2)', 'NaN'::float8),
    ('x & y', '[1,2)', 0.5), ('a1', '[1,5)', 0.9)) v(l, t, p);
SELECT pg_temp.with_row('x', NULL, 0.5, 'tp_timeslice(NULL::holes, 1)');

-- Results
SELECT error_of('SELECT * FROM ' || call) FROM (VALUES
    ('tp_union(NULL::certain, NULL::a)'),
    ($$tp_union('a', 'b') AS (product text, t int4range)$$),
    ($$tp_union('a', 'b') AS (t int4range, p float8)$$),
    ($$tp_union('a', 'b') AS (product int, t int4range, p float8)$$),
    ($$tp_union('a', 'b') AS (product text, t int8range, p float8)$$),
    ($$tp_union('a', 'b') AS (product varchar(2), t int4range, p float8)$$),
    ($$tp_windows('a', 'b') AS (product text, t int4range, p float8)$$),
    ($$tp_join('a', 'b', 'true') AS (product text, t int4range, p float8)$$),
    ($$tp_union(NULL::whole, 'SELECT 1.5, int4range(1, 2)')$$)) v(call);

-- Time slices
SELECT error_of('SELECT * FROM tp_timeslice(NULL::a, ' || at || ')')
FROM (VALUES ('NULL'), ('NULL::int'), ('2.5'), ('int8range(1, 2)'), ($$'soon'$$), ('current_date')) v(at);
ROLLBACK;

-- An error in a string points into the string.
SELECT * FROM tp_union(NULL::a, 'SELECT product, t, nothing FROM b');

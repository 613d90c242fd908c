\pset format unaligned
\pset tuples_only
\pset fieldsep '  ;  '
CREATE TEMP TABLE r (k int, t int4range, l lineage);
CREATE TEMP TABLE s (LIKE r);

-- Where rows of one fact overlap, it holds if any does. NULL equals NULL.
INSERT INTO r VALUES (NULL, '[1,5)', 'x:0.5'), (NULL, '[3,7)', 'y:0.5'), (1, 'empty', 'z:0.5');
SELECT *, probability(l) FROM tp_distinct(NULL::r) ORDER BY t;

-- Touching rows merge if their lineage is equal, and not if only their probability is.
TRUNCATE r;
INSERT INTO r VALUES (1, '[1,2)', 'x:0.5'), (1, '[2,3)', 'x:0.5'), (1, '[3,4)', 'y:0.5'), (1, '[5,6)', 'y:0.5');
SELECT * FROM tp_distinct(NULL::r) ORDER BY t;
SELECT count(*) FROM tp_distinct(NULL::r);

-- Impossible rows are left out, but tp_windows keeps them.
SELECT count(*) FROM tp_except(NULL::a, NULL::a);
TRUNCATE r;
INSERT INTO r VALUES (1, '[1,2)', 'x:0'), (2, '[1,2)', 'false'), (3, '[1,3)', 'y:0.5');
INSERT INTO s VALUES (3, '[2,3)', 'sure:1');
SELECT * FROM tp_except(NULL::r, NULL::s);
SELECT * FROM tp_windows(NULL::r, NULL::s) AS (k int, t int4range, r lineage, s lineage) ORDER BY k, t;

-- Too small for a float is not 0.
\set tiny 'tp_intersect($$SELECT int4range(1, 2), lineage(''x'', 1e-200)$$, $$SELECT int4range(1, 2), lineage(''y'', 1e-200)$$)'
SELECT * FROM :tiny AS (t int4range, l lineage, p float8);
SELECT * FROM tp_distinct($$SELECT int4range(1, 2), lineage('x', 1e-200)$$) AS (t int4range, p real);

-- An event that repeats
SELECT product, t, lineage_formula(lineage), p
FROM tp_except(tp_union(NULL::a, NULL::b), tp_intersect(NULL::a, NULL::c)) WHERE product = 'milk' ORDER BY t;

-- Any range type, with any bounds
CREATE TYPE pg_temp.floatrange AS RANGE (subtype = float8);
CREATE TYPE pg_temp.textrange AS RANGE (subtype = text, collation = "C");
CREATE FUNCTION pg_temp.minus(type text, r text, s text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    pieces text;
BEGIN
    EXECUTE format('SELECT string_agg(t::text, '' '' ORDER BY t) FROM tp_except($1, $2) AS (t %s)', type)
        INTO pieces USING format('SELECT %L::%s', r, type), format('SELECT %L::%s', s, type);
    RETURN coalesce(pieces, 'nothing');
END $$;
SET datestyle = iso;
SET timezone = utc;
SELECT type, r, s, pg_temp.minus(type, r, s) FROM (VALUES
    ('numrange', '[1,4]', '[2,3]'), ('numrange', '[1,4]', '(1,4)'), ('numrange', '(,)', '[0,0]'),
    ('int4range', '[1,4]', '[2,3]'), ('int4range', '(,)', '[-2147483648,2147483647)'),
    ('int8range', '(,)', '[-9223372036854775808,9223372036854775807)'),
    ('floatrange', '[1,4]', '[2,3)'), ('textrange', '[a,z]', '(f,m]'),
    ('tsrange', '[2020-01-01,2020-01-03]', '(2020-01-01,2020-01-03]'),
    ('daterange', '[2020-01-01,)', '[2020-01-01,infinity)'), ('daterange', '(,2020-01-01)', '(-infinity,2020-01-01)'),
    ('tstzrange', '[2020-01-01,)', '[2020-01-01,infinity)'), ('tsrange', '(,)', '[-infinity,infinity]'),
    ('numrange', '(,)', '(-Infinity,Infinity)'), ('floatrange', '[0,Infinity]', '[0,Infinity)'),
    ('daterange', '[2020-01-01,)', '[2020-01-01,2021-01-01)')) v(type, r, s);

-- Time slices
SELECT * FROM tp_timeslice(NULL::a, 4) ORDER BY 1;
SELECT * FROM tp_timeslice(tp_union(NULL::a, NULL::b), int4range(4, 6)) ORDER BY 1, t;
SELECT product, t FROM tp_timeslice(tp_timeslice(NULL::a, ' [3,)'), '(,5)') ORDER BY 1;
SELECT count(*) FROM tp_timeslice(NULL::a, 'empty');
SELECT * FROM tp_timeslice($$SELECT tsrange('2020-01-01', NULL)$$, '2020-06-01 12:00') AS (t tsrange);
SELECT * FROM tp_timeslice('SELECT numrange(1, 2)', 1) AS (t numrange);

-- Neither the order of the rows, the plan nor work_mem matters.
\set query 'SELECT * FROM tp_except(tp_union(NULL::big_r, NULL::big_s), tp_intersect(NULL::big_r, ''SELECT * FROM big_s ORDER BY md5(t::text)''))'
CREATE TEMP TABLE reference AS :query;
SET work_mem = '64kB';
SELECT same_rows(:'query', 'TABLE reference');
SET tpset.enable_tuned_sort = off;
SELECT same_rows(:'query', 'TABLE reference');

-- Facts that are equal but differ in their bytes are one fact.
\pset format unaligned
\pset tuples_only
\pset fieldsep '  ;  '
BEGIN;
CREATE EXTENSION citext;
CREATE COLLATION ignoring_case (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
CREATE TYPE mood AS ENUM ('low', 'high');

-- The rows of r ∩ s when r holds one spelling and s the other, and the kind of sort.
CREATE FUNCTION pg_temp.meets(type text, one text, other text, OUT rows int8, OUT tuned bool) LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('CREATE TABLE r (k %s, t int4range); CREATE TABLE s (LIKE r)', type);
    EXECUTE format('INSERT INTO r VALUES (%L, ''[1,5)''); INSERT INTO s VALUES (%L, ''[3,9)'')', one, other);
    EXECUTE 'SELECT count(*) FROM tp_intersect(NULL::r, NULL::s)' INTO rows;
    ASSERT rows = (SELECT count(*) FROM tp_semi_join('r', 's', 'r.k = s.k') AS (k text, t int4range));
    tuned := EXISTS (SELECT FROM plan_of('SELECT * FROM tp_intersect(NULL::r, NULL::s)') line WHERE line ~ 'TPSort');
    DROP TABLE r, s;
END $$;
SELECT type, one, other, m.* FROM (VALUES
    ('numeric', '1.0', '1.00'), ('float8', '0', '-0'), ('float4', 'NaN', '-NaN'), ('bpchar', 'a', 'a  '),
    ('char(4)', 'a', 'a  '), ('citext', 'Milk', 'MILK'), ('text COLLATE ignoring_case', 'Milk', 'MILK'),
    ('interval', '1 day', '24 hours'), ('jsonb', '[1.0]', '[1]'), ('numeric[]', '{1.0}', '{1}'),
    ('text', 'Milk', 'MILK'), ('text COLLATE "und-x-icu"', 'Milk', 'Milk'), ('int2', '-1', '-1'), ('bool', 't', 'yes'),
    ('bytea', 'a', '\x61'), ('oid', '4294967295', '-1'), ('mood', 'high', 'high'), ('name', 'a', 'a')) v(type, one, other),
    pg_temp.meets(type, one, other) m;

-- The same text stored plain, compressed and out of line, on the tuned path
CREATE TABLE stored (k text, t int4range);
ALTER TABLE stored ALTER k SET STORAGE plain;
INSERT INTO stored VALUES (repeat('milk', 1500), '[1,2)');
ALTER TABLE stored ALTER k SET STORAGE main;
INSERT INTO stored VALUES (repeat('milk', 1500), '[2,3)');
ALTER TABLE stored ALTER k SET STORAGE external;
INSERT INTO stored VALUES (repeat('milk', 1500), '[3,4)');
SELECT count(*) FILTER (WHERE pg_column_size(k) < 1000), pg_relation_size(min(reltoastrelid)) > 0
FROM stored, pg_class WHERE relname = 'stored';
SELECT k = repeat('milk', 1500), t FROM tp_distinct(NULL::stored);
SELECT plan_of('SELECT * FROM tp_distinct(NULL::stored)');

-- Several columns are not run together.
SELECT count(*) FROM tp_intersect($$VALUES ('ab', 'c', int4range(1, 2)), (NULL, '', '[1,2)')$$,
                                  $$VALUES ('a', 'bc', int4range(1, 2)), ('', NULL, '[1,2)')$$) AS (x text, y text, t int4range);

-- A nested call keeps its own notion of equality.
SELECT k, t FROM tp_union($$SELECT 'z'::text, int4range(1, 2)$$,
                          tp_except($$SELECT 'a'::citext, int4range(1, 5)$$, $$SELECT 'A'::citext, int4range(2, 5)$$))
    AS (k text, t int4range) ORDER BY 1;
ROLLBACK;

\pset format unaligned
\pset tuples_only
\pset fieldsep '  ;  '
BEGIN;
-- Every form of an operand gives the same rows.
CREATE SCHEMA "Odd schema";
CREATE TABLE "Odd schema"."It's ""b""" AS TABLE b;
CREATE VIEW b_view AS TABLE b;
CREATE MATERIALIZED VIEW b_stored AS TABLE b;
CREATE TABLE b_parted (LIKE b) PARTITION BY LIST (product);
CREATE TABLE b_milk PARTITION OF b_parted FOR VALUES IN ('milk');
CREATE TABLE b_rest PARTITION OF b_parted DEFAULT;
INSERT INTO b_parted TABLE b;
CREATE TABLE b_parent (LIKE b);
CREATE TABLE b_child () INHERITS (b_parent);
INSERT INTO b_child TABLE b;
SELECT count(*), bool_and(same_rows('SELECT * FROM tp_except(NULL::a, NULL::b)',
                                    'SELECT * FROM tp_except(NULL::a, ' || form || ')'))
FROM (VALUES ($$'b'$$), ($$' Public . B '$$), ($$'b'::regclass$$), ($$'b'::varchar$$), ($$'b'::name$$),
             ($$NULL::"Odd schema"."It's ""b"""$$), ($$'"Odd schema"."It''s ""b"""'$$),
             ('NULL::b_view'), ('NULL::b_stored'), ('NULL::b_parted'), ('NULL::b_parent'),
             ($$'TABLE b'$$), ($$'SELECT*FROM"b";'$$), ($$'WITH x AS MATERIALIZED (TABLE b) TABLE x'$$),
             ($$format('%s', 'b')$$), ($$(SELECT 'b')$$), ('tp_distinct(NULL::b)'), ($$s => 'b'$$),
             ($$tp_union('b', 'b')$$), ($$'SELECT * FROM tp_distinct(NULL::b)'$$)) v(form);

-- Roles are found by type and name, in any order. The result's list may differ in both.
CREATE TABLE shuffled (probability numeric, span numrange, l lineage, t int4range, "P" float8);
INSERT INTO shuffled VALUES (0.25, '[1,2]', 'x', '[1,5)', 7);
SELECT * FROM tp_distinct(NULL::shuffled);
SELECT * FROM tp_distinct('shuffled') AS (p real, one numrange, two float8, t int4range);

-- The probability column fills in a bare event, and is otherwise only a copy.
SELECT * FROM tp_distinct($$VALUES (int4range(1, 2), 'x:0.25'::lineage)$$) AS (t int4range, l lineage, p float8);
SELECT * FROM tp_distinct($$SELECT * FROM (VALUES
    (1, int4range(1, 2), 'x'::lineage, 0.3::real), (2, '[1,2)', 'y:0.25', 7), (3, '[1,2)', 'true', NULL))
    v(k, t, l, p)$$) AS (k int, t int4range, l lineage, p float8) ORDER BY k;

-- Without lineage rows are certain, and there need be no fact.
SELECT * FROM tp_except('SELECT int4range(1, 9)', 'SELECT int4range(3, 5)') AS (t int4range) ORDER BY t;
SELECT * FROM tp_except('SELECT product, t FROM b', NULL::a) AS (product text, t int4range, l lineage, p float8)
ORDER BY 1, 2;

-- Domains, and dropped columns
CREATE DOMAIN name_d AS text CHECK (VALUE <> '');
CREATE DOMAIN time_d AS int4range NOT NULL;
CREATE DOMAIN lineage_d AS lineage;
CREATE DOMAIN p_d AS real CHECK (VALUE BETWEEN 0 AND 1);
CREATE TABLE odd (gone int, product name_d, lineage lineage_d, lost text, t time_d, p p_d);
ALTER TABLE odd DROP gone, DROP lost;
INSERT INTO odd TABLE b;
SELECT *, pg_typeof(t) FROM tp_intersect(NULL::odd, NULL::a) ORDER BY 1;
SELECT r FROM tp_intersect(NULL::odd, NULL::a) r WHERE product = 'milk';
SELECT product, p FROM tp_intersect(NULL::odd, NULL::a) WITH ORDINALITY ORDER BY 1;

-- 100 columns
SELECT format('CREATE TABLE hundred AS SELECT %s, int4range(i, i + 2) AS t, lineage(''h'' || i, 0.5) FROM generate_series(1, 2) i',
              string_agg(format(CASE n % 2 WHEN 0 THEN '%1$s AS c%1$s' ELSE '''v%1$s''::text AS c%1$s' END, n), ', '))
       AS statement
FROM generate_series(1, 98) n \gset
:statement;
SELECT c1, c98, t, lineage FROM tp_union(NULL::hundred, NULL::hundred) ORDER BY t;

-- Types are unified as in UNION.
SELECT *, pg_typeof(k) FROM tp_union('SELECT 1, int4range(1, 3)', 'SELECT 1.0, int4range(3, 5) UNION SELECT 1.5, ''[1,2)''')
    AS (k numeric, t int4range) ORDER BY 1;

-- Views follow renames and block a DROP.
CREATE TABLE first AS TABLE a;
CREATE VIEW both_ AS SELECT product, t, p FROM tp_intersect(NULL::first, NULL::b);
ALTER TABLE first RENAME TO renamed;
ALTER TABLE renamed RENAME product TO item;
SELECT * FROM both_ ORDER BY 1;
SELECT error_of('DROP TABLE renamed');
ROLLBACK;

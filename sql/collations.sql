-- Values that a nondeterministic collation makes equal meet in every type that can hold them.
SELECT NOT EXISTS (SELECT FROM pg_collation WHERE collprovider = 'i') AS lacks_icu \gset
\if :lacks_icu
\echo skipped: the server lacks ICU
\quit
\endif

BEGIN;
CREATE EXTENSION citext;
CREATE COLLATION caseless (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
CREATE DOMAIN code AS bpchar COLLATE caseless;
CREATE TYPE coded AS (n int, c bpchar COLLATE caseless);
CREATE TYPE named AS (n int, c name COLLATE caseless);
CREATE TYPE codes AS RANGE (subtype = bpchar, collation = caseless);
CREATE TYPE names AS RANGE (subtype = name, collation = caseless);

-- Each side has 300 values: the odd numbers in r, and in s those that 3 divides. So 100 meet.
CREATE FUNCTION pg_temp.meetings(type text, in_r text, in_s text, OUT intersected int8, OUT joined int8, OUT left_over int8)
LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('CREATE TABLE r (k %s, t int4range); CREATE TABLE s (LIKE r)', type);
    EXECUTE format('INSERT INTO r SELECT format(%L, i)::%s, ''[1,5)'' FROM generate_series(1, 600, 2) i', in_r, type);
    EXECUTE format('INSERT INTO s SELECT format(%L, i)::%s, ''[1,5)'' FROM generate_series(3, 900, 3) i', in_s, type);
    EXECUTE 'SELECT count(*) FROM tp_intersect(NULL::r, NULL::s)' INTO intersected;
    EXECUTE 'SELECT count(*) FROM tp_semi_join(NULL::r, NULL::s, ''r.k = s.k'')' INTO joined;
    EXECUTE 'SELECT count(*) FROM tp_except(NULL::r, NULL::s)' INTO left_over;
    DROP TABLE r, s;
END $$;

SELECT type, m.* FROM (VALUES
    ('bpchar COLLATE caseless', 'a%s', 'A%s   '), ('code', 'a%s ', 'A%s'), ('name COLLATE caseless', 'a%s', 'A%s'),
    ('varchar COLLATE caseless', 'a%s', 'A%s'), ('citext COLLATE caseless', 'a%s', 'A%s'),
    ('bpchar[] COLLATE caseless', '{a%s}', '{"A%s  "}'), ('name[] COLLATE caseless', '{a%s}', '{A%s}'),
    ('code[]', '{a%s}', '{"A%s  "}'), ('coded', '(1,a%s)', '(1,"A%s  ")'), ('named[]', '{"(1,a%s)"}', '{"(1,A%s)"}'),
    ('codes', '[a%s,)', '["A%s  ",)'), ('names_multirange', '{[a%s,)}', '{[A%s,)}')) v(type, in_r, in_s),
    pg_temp.meetings(type, in_r, in_s) m;

-- Columns of two widths
CREATE TABLE r (k char(5) COLLATE caseless, t int4range);
CREATE TABLE s (k char(8) COLLATE caseless, t int4range);
INSERT INTO r VALUES ('ab', '[1,10)'), ('cd', '[1,10)');
INSERT INTO s VALUES ('AB', '[1,10)'), ('cd', '[1,10)');
SELECT count(*) FROM tp_except(NULL::r, NULL::s);
ROLLBACK;

-- Regions in each kind of time, at its very ends, and keys whose equal values are spelt differently.
\pset format unaligned
\pset tuples_only
CREATE SCHEMA live;
SET search_path = live, public;
SET client_min_messages = warning;
\set ECHO none
\i test/live/state.sql
\set ECHO all

-- Writes a row between each two points, one at a time, and deletes them again. Neighbours merge, so
-- each step has to find rows that only touch it. Returns the steps after which the table was wrong.
CREATE FUNCTION misses(key_type text, keys text[], range_type text, points text[]) RETURNS int LANGUAGE plpgsql AS $$
DECLARE
    misses int := 0;
    steps int := cardinality(points) - 1;
BEGIN
    EXECUTE format('CREATE TABLE r (k %s, t %s)', key_type, range_type);
    PERFORM tp_materialize(tp_create_view('asked', 'SELECT k FROM r'), 'at_once');
    PERFORM tp_materialize('asked', 'later', true);
    FOR pass IN 0 .. 3 LOOP
        FOR i IN 1 + pass % 2 .. steps BY 2 LOOP
            EXECUTE format(CASE WHEN pass < 2 THEN 'INSERT INTO r VALUES (%L, %L)' ELSE 'DELETE FROM r WHERE t = %2$L::%3$s' END,
                           keys[1 + i % cardinality(keys)], format('[%s,%s)', points[i], points[i + 1]), range_type);
            PERFORM tp_refresh('later');
            IF (SELECT count(*) FROM at_once FULL JOIN later USING (t) FULL JOIN asked USING (t)
                WHERE num_nulls(at_once.p, later.p, asked.p) > 0) > 0 THEN
                misses := misses + 1;
            END IF;
        END LOOP;
        IF pass = 1 AND (SELECT count(*) FROM later) <> 1 THEN
            RAISE 'the rows were not merged';
        END IF;
    END LOOP;
    DROP TABLE r CASCADE;
    RETURN misses;
END $$;

CREATE TYPE floatrange AS RANGE (subtype = float8);
CREATE TYPE smallrange AS RANGE (subtype = int2);
CREATE TYPE timerange AS RANGE (subtype = time);
CREATE TYPE textrange AS RANGE (subtype = text, collation = "C");
CREATE DOMAIN stay AS daterange;
SELECT range_type, misses('int', '{1}', range_type, points::text[]) FROM (VALUES
    ('int4range', '{NULL,-2147483648,-2147483647,-1,0,1,2147483645,2147483646,2147483647,NULL}'),
    ('int8range', '{NULL,-9223372036854775808,-9223372036854775807,0,9007199254740993,9007199254740994,9223372036854775806,9223372036854775807,NULL}'),
    ('smallrange', '{-32768,-32767,-5,0,32766,32767,NULL}'),
    ('numrange', '{NULL,-1e400,-1,-1e-400,0,1e-400,0.1,0.10000000000000000000001,123456789012345678,123456789012345679,1e400,NULL}'),
    ('floatrange', '{NULL,-1.7976931348623157e308,-1,0,5e-324,1,1.0000000000000002,1.7976931348623157e308,NULL}'),
    ('stay', '{-infinity,4714-11-24 BC,4714-11-25 BC,2000-01-01,5874897-12-30,5874897-12-31,infinity}'),
    ('tsrange', '{-infinity,4714-11-24 BC,2000-01-01,2000-01-01 00:00:00.000001,294276-12-31 23:59:59.999999,infinity}'),
    ('timerange', '{00:00,00:00:00.000001,12:00,23:59:59.999999,24:00}'),
    ('textrange', '{NULL,a,ab,b,NULL}')) v(range_type, points);

CREATE TYPE mood AS ENUM ('calm');
CREATE DOMAIN temper AS mood;
CREATE DOMAIN code AS varchar(9) COLLATE "C";
CREATE TYPE pair AS (a int, b int);
SELECT key_type, misses(key_type, keys, 'int4range', '{0,10,20,30,40}') FROM (VALUES
    ('numeric', '{1,1.0,1.00}'::text[]), ('float8', '{0,-0}'), ('interval', '{1 day,24 hours}'), ('bpchar', '{a,"a  "}'),
    ('char(4)', '{a}'), ('varchar(3)', '{a}'), ('name', '{a}'), ('int', '{NULL}'), ('bit(2)', '{01}'), ('temper', '{calm}'),
    ('code', '{a}'), ('int[]', '{"{1,NULL}"}'), ('pair', '{"(1,)"}'), ('jsonb', '{"[1]","[1.0]"}'), ('cidr', '{10.0.0.0/8}'),
    ('uuid', ARRAY[md5('a')]), ('text', ARRAY[(SELECT string_agg(md5(i::text), '') FROM generate_series(1, 20000) i)])
) v(key_type, keys);

-- More rows, keys and regions than are held in memory.
SET work_mem = '64kB';
CREATE TABLE many (k text, t int4range, lineage lineage);
SELECT tp_materialize(tp_create_view('counted', 'SELECT k, count(*) FROM many GROUP BY k'), 'at_once');
SELECT tp_materialize('counted', 'later', true);
INSERT INTO many SELECT md5((i / 2)::text), int4range(i / 2 * 100 + i % 2, i / 2 * 100 + 3), lineage('e' || i, 0.5)
                 FROM generate_series(1, 8000) i;
CREATE INDEX ON many USING gist (t);
UPDATE many SET lineage = 'true' WHERE lower(t) % 300 = 0;
INSERT INTO many VALUES (md5('7'), '(,)', 'true');
SELECT tp_refresh('later') = count(*) FROM counted;
TABLE state;
DROP SCHEMA live CASCADE;

-- Episodes. The oracle checks them at random; here are the gap's types and its extremes.
\pset format unaligned
\pset tuples_only
\pset fieldsep '  ;  '
SET datestyle = iso;
SET intervalstyle = postgres;
SET timezone = 'Europe/Zurich';

CREATE TEMP TABLE hits (k text, t int4range, l lineage, p float8);
INSERT INTO hits VALUES ('x', '[0,20)', 'a', 0.7), ('x', '[12,30)', 'b', 0.8), ('x', '[18,44)', 'c', 0.6),
                        ('x', '[47,50)', 'd', 0.5), ('x', '[90,95)', 'e', 0.9);
SELECT * FROM tp_episodes(NULL::hits, 5);

-- Impossible and empty rows bridge nothing, and facts stay apart.
INSERT INTO hits VALUES ('x', '[50,90)', 'f', 0), ('x', '[50,90)', 'g:0.5 & !g', 0), ('x', 'empty', 'h', 1),
                        (NULL, '[50,60)', 'i', 0.5), (NULL, '[60,90)', 'j', 0.5);
SELECT k, t, p FROM tp_episodes(NULL::hits, 5) ORDER BY k, t;

-- A filter on the time applies to whole episodes.
SELECT t, p FROM tp_episodes(NULL::hits, 5) WHERE t @> 45;
SELECT t, p FROM tp_timeslice(tp_episodes(NULL::hits, 5), 45);

-- The gap can be any expression, and is evaluated for each scan.
SELECT gap, (SELECT count(*) FROM tp_episodes(NULL::hits, gap))
FROM unnest('{0, 2.9, 3, 39, 40, 1e30, infinity}'::numeric[]) gap;
SELECT gap, count(*) FROM (VALUES ('2'), ('3')) gaps (gap), tp_episodes(NULL::hits, gap) GROUP BY 1 ORDER BY 1;
SET plan_cache_mode = force_generic_plan;
PREPARE episodes(int) AS SELECT count(*) FROM tp_episodes(NULL::hits, $1);
EXECUTE episodes(0);
EXECUTE episodes(40);
EXECUTE episodes(-1);
DEALLOCATE episodes;
RESET plan_cache_mode;

-- Whether two rows join, of which one ends at `a` and the other starts at `b`.
CREATE FUNCTION pg_temp.joins(type text, a text, b text, gap text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    episodes int;
BEGIN
    EXECUTE format('SELECT count(*) FROM tp_episodes(%L, %s) AS (t %s, p float8)',
                   format('VALUES (%s(NULL, %L)), (%1$s(%3$L, NULL))', type, a, b), gap, type) INTO episodes;
    RETURN CASE episodes WHEN 1 THEN 'joined' WHEN 2 THEN 'apart' END;
EXCEPTION WHEN OTHERS THEN
    RETURN SQLSTATE || ' ' || SQLERRM;
END $$;
CREATE TYPE pg_temp.floats AS RANGE (subtype = float8);
CREATE TYPE pg_temp.reals AS RANGE (subtype = float4);
CREATE TYPE pg_temp.bigs AS RANGE (subtype = int8);
CREATE TYPE pg_temp.days AS RANGE (subtype = date);
CREATE TYPE pg_temp.times AS RANGE (subtype = time);
CREATE TYPE pg_temp.zoned AS RANGE (subtype = timetz);
CREATE TYPE pg_temp.spans AS RANGE (subtype = interval);
CREATE TYPE pg_temp.places AS RANGE (subtype = pg_lsn);
CREATE TYPE pg_temp.words AS RANGE (subtype = text, collation = "C");
CREATE FUNCTION pg_temp.letters_between(a text, b text) RETURNS float8 IMMUTABLE RETURN ascii(a) - ascii(b);
CREATE TYPE pg_temp.letters AS RANGE (subtype = text, collation = "C", subtype_diff = pg_temp.letters_between);

-- Each line has a gap that is just too small, and one that just suffices.
SELECT count(*) FILTER (WHERE right_both), string_agg(line::text, E'\n') FILTER (WHERE NOT right_both)
FROM (VALUES
    ('int4range', '-2147483648', '2147483647', '4294967294', '4294967295'),
    ('int8range', '-9223372036854775808', '9223372036854775807', '18446744073709551614.9', '18446744073709551615'),
    ('int8range', '9223372036854775800', '9223372036854775807', '6::int2', '9223372036854775807'),
    ('numrange', '0.1', '0.3', '0.19999999999999999999', '0.2::float8'),
    ('numrange', '-9e131071', '9e131071', '9e131071', $$'infinity'$$),
    ('daterange', '2024-02-28', '2024-03-01', '1', $$'2'$$),
    ('daterange', '2024-02-28', '2024-03-01', $$'47 hours'$$, $$interval '48 hours'$$),
    ('daterange', '2024-01-31', '2024-03-01', $$'1 month'$$, $$'1 month 1 day'$$),
    ('daterange', '5874896-12-31', '5874897-12-31', $$'11 months'$$, $$'1 year'$$),
    ('daterange', '4713-01-01 BC', '5874897-01-01', $$'5879608 years'$$, $$'5879609 years'$$),
    ('tsrange', '2024-03-30 12:00', '2024-03-31 12:00', $$'23 hours'$$, $$'1 day'$$),
    ('tsrange', '294276-12-01', '294276-12-31 23:59:59', $$'30 days'$$, $$'1 month'$$),
    ('tsrange', '4713-01-01 BC', '294276-01-01', $$'2562047788 hours'$$, $$'178000000 years'$$),
    -- The clocks go forward on 31 March, and back on 27 October.
    ('tstzrange', '2024-03-30 12:00', '2024-03-31 13:00', $$'1 day'$$, $$'24 hours'$$),
    ('tstzrange', '2024-10-26 12:00', '2024-10-27 12:00', $$'24 hours'$$, $$'1 day'$$),
    ('tstzrange', '2024-10-01 12:00', '2024-11-01 12:00', $$'744 hours'$$, $$'1 month'$$),
    ('tstzrange', '294276-01-01 12:00', '294276-07-01 12:00', $$'181 days 22:59:59'$$, $$'6 months'$$),
    ('tstzrange', '294276-12-30', '294276-12-31 12:00', $$'1 day'$$, $$'2147483647 days'$$),
    ('pg_temp.floats', '1', '1.1', '0.09', '0.1'),
    ('pg_temp.floats', '-1e308', '1e308', '1.7e308', $$'infinity'$$),
    ('pg_temp.floats', '1e308', '1.7e308', '1', '1.7e308'),
    ('pg_temp.reals', '1', '1.5', '0.49', '0.5'),
    ('pg_temp.bigs', '-9223372036854775808', '1', '9223372036854775808', '9223372036854775809'),
    ('pg_temp.days', '1999-12-01', '2000-01-01', '30', $$'1 month'$$),
    ('pg_temp.times', '00:00', '24:00', $$'23:59:59'$$, $$'1 day'$$),
    ('pg_temp.zoned', '12:00+02', '12:00+01', $$'59 minutes'$$, $$'1 hour'$$),
    ('pg_temp.spans', '1 hour', '3 hours', $$'119 minutes'$$, $$'2 hours'$$),
    ('pg_temp.places', '0/10', '0/20', '15', '16'),
    ('pg_temp.letters', 'a', 'd', '2', '3')
) line (type, a, b, too_small, enough),
LATERAL (SELECT pg_temp.joins(type, a, b, too_small) = 'apart' AND pg_temp.joins(type, a, b, enough) = 'joined') x (right_both);

-- Only the bounds' values count, so a missing point is no gap. That needs no way to subtract.
SELECT * FROM tp_episodes($$VALUES (numrange(0, 1, '()')), ('(1,2]')$$, 0) AS (t numrange, p float8);
SELECT pg_temp.joins('pg_temp.words', 'a', 'a', '0'), pg_temp.joins('pg_temp.words', 'a', 'b', '0');

-- A row that holds only an infinity is left out.
SELECT * FROM tp_episodes($$VALUES (numrange(0, 1)), ('[infinity,)'), ('(,-infinity]')$$, 'infinity') AS (t numrange, p float8);

-- Bad gaps are errors, also where there are no rows.
SELECT type, gap, pg_temp.joins(type, a, a, gap) FROM (VALUES
    ('int4range', '1', '-1'), ('int4range', '1', '-0.5'), ('int4range', '1', 'NULL'), ('int4range', '1', 'NULL::int'),
    ('int4range', '1', $$'NaN'::float8$$), ('int4range', '1', $$'soon'$$), ('int4range', '1', 'true'),
    ('int4range', '1', $$interval '1 day'$$), ('tsrange', '2024-01-01', '30'), ('tsrange', '2024-01-01', $$time '01:00'$$),
    ('tstzrange', '2024-01-01', $$'1 hour ago'$$), ('daterange', '2024-01-01', $$'-1 day'$$),
    ('pg_temp.floats', '1', $$'NaN'$$), ('pg_temp.words', 'a', '1')) line (type, a, gap);
TRUNCATE hits;
SELECT * FROM tp_episodes(NULL::hits, -1);
SELECT * FROM tp_episodes(NULL::hits, (SELECT max(p) FROM hits));
SELECT error_of($$SELECT * FROM tp_episodes('SELECT tsrange(NULL, NULL)', 30) AS (t tsrange, p float8)$$);

-- A filter on the time reads only the rows around it, and those that are just the gap away.
CREATE TEMP TABLE ticks AS
    SELECT int4range(n, n + 1) AS t, numrange(n * 0.5, n * 0.5 + 0.5, '()') AS u, pg_temp.floats(n * 0.5, n * 0.5 + 0.5, '()') AS f
    FROM generate_series(1, 2000) n WHERE hashint4(n) % 3 = 0;
ANALYZE ticks;
SELECT type, gap, bool_and(same_rows(query || ' WHERE ' || test, format('SELECT * FROM (%s OFFSET 0) x WHERE %s', query, test))),
       bool_or(EXISTS (SELECT FROM plan_of(query || ' WHERE ' || test) line WHERE line ~ 'TPPeriod'))
FROM (VALUES ('t', 'int4range', '2.5'), ('t', 'int4range', '0'), ('u', 'numrange', '1'), ('u', 'numrange', '0'),
             ('f', 'pg_temp.floats', '1')) line (name, type, gap),
     format('SELECT * FROM tp_episodes(''SELECT %s FROM ticks'', %s) AS (t %s)', name, gap, type) query,
     generate_series(100, 115) n, format('t && %s(%s, %s)', type, n, n + 3) test
GROUP BY 1, 2 ORDER BY 1, 2;

\pset format unaligned
\pset tuples_only
SET datestyle = iso;
SELECT tp_timeline(product, t, p) FROM tp_except(NULL::c, tp_union(NULL::a, NULL::b));
SELECT tp_timeline_svg(product, t, p) FROM b;

-- Dates, open ends, and rows that draw nothing
SELECT tp_timeline(k, t::daterange, p) FROM (VALUES
    (1, '[2024-01-01,2024-07-01)', 0.1), (2, '[2024-04-01,)', 1), (NULL, '[-infinity,2024-02-01)', 0.6),
    (3, 'empty', 1), (4, NULL, 1), (5, '[2024-01-01,2024-02-01)', NULL)) v(k, t, p);
SELECT tp_timeline('always', '(,)'::int4range, 1), tp_timeline(1, NULL::int4range, 1) IS NULL;

-- Timestamps in the session's zone, and labels of double width or with control characters
SET timezone = 'Europe/Zurich';
SELECT tp_timeline(k, t::tstzrange, p) FROM (VALUES
    ('鳥', '[2024-06-01 04:00+00,2024-06-01 04:00:03+00)', 0.9),
    (E'a\nb\x1B[2J', '[2024-06-01 05:00+00,2024-06-01 08:00+00)', 0.4)) v(k, t, p);
SELECT tp_timeline('x', numrange(0.25, 0.75), 0.5);

-- Labels stay text.
SELECT xpath('count(//*[local-name() = "script"])', svg), xpath('//*[local-name() = "text"][contains(., "script")]/text()', svg)
FROM (SELECT tp_timeline_svg(E'</text><script>&\x01"', int4range(1, 2), 0.5)::xml) v(svg);

-- Too many rows and labels
SELECT length(svg) < 2000000, xml_is_well_formed_document(svg), substring(svg FROM 'not shown[^<]*'),
       array_length(string_to_array(chart, E'\n'), 1)
FROM (SELECT tp_timeline_svg(k % 60, t, p), tp_timeline(k % 60, t, p) FROM big_r) v(svg, chart);
SELECT count(*) FROM big_r WHERE (k % 60)::text NOT IN (SELECT i::text FROM generate_series(0, 59) i ORDER BY 1 LIMIT 50);
SELECT bool_and(xml_is_well_formed_document(svg)) FROM (
    SELECT tp_timeline_svg(1, int8range(-9223372036854775808, 9223372036854775807), 1)
    UNION ALL SELECT tp_timeline_svg(1, int8range(9223372036854775800, 9223372036854775801), 1)
    UNION ALL SELECT tp_timeline_svg(1, daterange('4713-01-01 BC', '5874897-01-01'), 1)
    UNION ALL SELECT tp_timeline_svg(1, numrange(1e-320, 2e-320), 1)
    UNION ALL SELECT tp_timeline_svg(1, tsrange('2024-01-01', '2024-01-01 00:00:00.000001'), 1)) v(svg);

SELECT error_of($$SELECT tp_timeline('x', int4range(1, 2), 30)$$);
CREATE TYPE pg_temp.textrange AS RANGE (subtype = text);
SELECT error_of($$SELECT tp_timeline('x', '[a,b)'::pg_temp.textrange, 1)$$);

-- With a value, a lane is filled up to it. Alternatives add up: on [2,4) the count is at least 1
-- with 0.6, and 2 with 0.1.
CREATE TEMP TABLE counts (k text, t int4range, p float8, n int8);
INSERT INTO counts VALUES
    ('maybe', '[0,2)', 0.5, 0), ('maybe', '[0,2)', 0.5, 1),
    ('maybe', '[2,4)', 0.4, 0), ('maybe', '[2,4)', 0.5, 1), ('maybe', '[2,4)', 0.1, 2),
    ('sure', '[1,3)', 1, 3), ('sure', '[3,6)', 1, 1), ('sure', '[0,1)', 1, NULL);
SELECT tp_timeline(k, t, p, n), tp_timeline_svg(k, t, p, n) FROM counts \g (fieldsep='\n')

-- Values of either sign, an open end and a single instant
SELECT tp_timeline('x', t::numrange, 1, v)
FROM (VALUES ('[0,1)', -0.25), ('[2,2]', 0.3), ('[3,)', 0.001)) v(t, v);
SELECT tp_timeline('x', int4range(1, 2), 1, 0);
SELECT length(svg) < 2000000, xml_is_well_formed_document(svg)
FROM (SELECT tp_timeline_svg(k % 60, t, 0.05, lower(t) * k % 1000) FROM big_r
      UNION ALL SELECT tp_timeline_svg(1, int4range(1, 2), 1, v) FROM unnest('{1e300,-1e-320}'::float8[]) v) v(svg);
SELECT error_of($$SELECT tp_timeline('x', int4range(1, 2), 1, 'NaN')$$);

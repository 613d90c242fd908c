\pset format unaligned
\pset tuples_only
\pset fieldsep '  ;  '
-- A million events
CREATE TEMP TABLE wide AS SELECT lineage_or(lineage('e' || i, 1e-6)) AS l FROM generate_series(1, 1000000) i;
SELECT round(probability(l)::numeric, 9), round((1 - (1 - 1e-6::float8) ^ 1000000)::numeric, 9), l::text::lineage = l FROM wide;

-- Depth. With x = 1/2 (1/2 + x/2), the probability tends to 1/3.
CREATE FUNCTION pg_temp.nested(depth int, events int) RETURNS lineage LANGUAGE sql AS $$
    SELECT (string_agg('e' || i % events || ':0.5' || CASE i % 2 WHEN 1 THEN '&(' ELSE '|(' END, '' ORDER BY i)
            || 'z:0.5' || repeat(')', depth))::lineage
    FROM generate_series(1, depth) i
$$;
SELECT depth, probability(l), l::text::lineage = l, (SELECT count(*) FROM lineage_influence(l))
FROM unnest('{1000,100000}'::int[]) depth, pg_temp.nested(depth, depth) l;
SELECT probability(pg_temp.nested(10000, 9000)), length(pg_temp.nested(1000, 1000)::jsonb::text) > 1000;
SELECT error_of('SELECT pg_temp.nested(100001, 9)');
SELECT error_of('SELECT !pg_temp.nested(100000, 9)');
SELECT (repeat('(', 1000000) || 'a' || repeat(')', 1000000))::lineage, (repeat('!', 1000001) || 'a')::lineage;

-- Size
SELECT error_of($$SELECT pg_column_size(lineage_or(lineage(i || repeat('x', 1000000), 0.5))) FROM generate_series(1, 400) i$$);

-- Nested calls
CREATE FUNCTION pg_temp.calls(depth int) RETURNS text LANGUAGE sql AS $$
    SELECT 'SELECT * FROM ' || repeat('tp_union(', depth) || 'NULL::a' || repeat(', NULL::b)', depth)
$$;
SELECT same_rows(pg_temp.calls(1000), pg_temp.calls(1));
SELECT left(error_of(pg_temp.calls(2001)), 5);
CREATE TEMP VIEW endless AS SELECT * FROM tp_distinct('endless') AS (t int4range);
SELECT left(error_of('TABLE endless'), 5);

-- 10,000 rows of one fact that all overlap
CREATE TEMP TABLE pile AS SELECT int4range(i % 5, 20 + i % 5) AS t, lineage('e' || i, 1e-4) AS l FROM generate_series(1, 10000) i;
SELECT t, round(p::numeric, 6), (SELECT round(1 - 0.9999 ^ count(*), 6) FROM pile WHERE pile.t @> d.t)
FROM tp_distinct('pile') AS d(t int4range, p float8) ORDER BY t;

-- Temporary files
SET work_mem = '64kB';
SET temp_file_limit = '500kB';
SELECT left(error_of('SELECT * FROM tp_union(NULL::big_r, NULL::big_s)'), 5);
SELECT count(*) FROM pg_ls_tmpdir();

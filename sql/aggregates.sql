-- Aggregates over certain rows.
\pset format unaligned
\pset tuples_only
BEGIN;
SET LOCAL datestyle = iso;
SET LOCAL jit = off;
CREATE FUNCTION pg_temp.rows_of(query text) RETURNS SETOF text LANGUAGE plpgsql AS $$
BEGIN
    PERFORM tp_create_view('answer', query);
    RETURN QUERY EXECUTE $q$
        SELECT (SELECT string_agg(coalesce(value, 'NULL'), '  ') FROM json_each_text(to_json(answer))
                WHERE key NOT IN ('lineage', 'p'))
        FROM answer ORDER BY t, 1$q$;
    DROP VIEW answer;
END $$;

-- Rows count as often as they are stored. Without GROUP BY there is a row at every instant.
CREATE TABLE shift (who text, pay int, t int4range);
INSERT INTO shift VALUES ('ann', 3, '[1,5)'), ('ann', 3, '[1,5)'), ('bob', 4, '[3,7)'), ('bob', 4, '[7,8)'),
                         ('bob', NULL, '[10,)'), ('eve', 9, 'empty');
SELECT pg_temp.rows_of('SELECT count(*), sum(pay) FROM shift');
SELECT pg_temp.rows_of('SELECT who, count(*) FROM shift GROUP BY who');
SELECT pg_temp.rows_of('SELECT count(*), max(pay) FROM shift WHERE false');

-- What only HAVING reads does not split a row.
SELECT pg_temp.rows_of('SELECT count(*) > 0 AS busy FROM shift HAVING sum(pay) >= 4');

-- No row holds nothing but an infinity.
SELECT pg_temp.rows_of($$SELECT count(*) FROM (SELECT '[-infinity,infinity)'::daterange AS t) always$$);

-- A row that has ended leaves no trace.
CREATE TABLE trace (f float8, n numeric, t int4range);
INSERT INTO trace VALUES (1, 1, '[0,9)'), (1e20, 0.125, '[1,2)'), ('NaN', 'NaN', '[3,4)'),
                         ('infinity', 'infinity', '[5,7)'), ('-infinity', '-infinity', '[6,8)');
SELECT pg_temp.rows_of('SELECT sum(f), sum(f::float4) AS narrow, sum(n) AS exact, max(f), avg(n) FROM trace');
SELECT error_of($$SELECT pg_temp.rows_of('SELECT sum(1e308::float8) FROM shift')$$);

-- Values that are equal merge, however they are spelt. Those without an equality merge by bytes.
CREATE TABLE spelt (n numeric, t int4range);
INSERT INTO spelt VALUES (1.0, '[0,1)'), (1.00, '[1,2)'), (1.00, '[2,3)');
SELECT pg_temp.rows_of('SELECT sum(n) FROM spelt HAVING count(*) > 0');

-- DISTINCT keeps a spelling that some valid row has.
CREATE TABLE respelt (n numeric, t int4range);
INSERT INTO respelt VALUES (1.0, '[0,2)'), (1.00, '[1,4)'), (2, '[3,4)');
SELECT pg_temp.rows_of('SELECT sum(DISTINCT n), array_agg(DISTINCT n) FROM respelt');

-- HAVING is not asked about the lack of rows before -infinity, and a bad fraction is the server's error.
SELECT pg_temp.rows_of($$SELECT count(*) FROM (SELECT '[-infinity,infinity)'::daterange AS t) always HAVING 1 / count(*) = 1$$);
SELECT error_of($$SELECT pg_temp.rows_of('SELECT percentile_cont(1.5) WITHIN GROUP (ORDER BY pay) FROM shift')$$);

-- Each way of keeping an aggregate agrees with plain SQL at each instant.
CREATE TABLE mixed AS
    SELECT i % 3 AS k, nullif(i * 7 % 11, 0) AS v, (i * 7 % 11 - 5) * 1800000000000000000 AS big,
           round(i * 13 % 17 / 4.0, i % 3) AS n, (i * 5 % 19 - 9) / 8::float8 AS f,
           repeat(chr(97 + i * 3 % 7), 1 + i % 2 * 200) AS s, date '2020-01-01' + i * 11 % 23 AS d,
           int4range(i * 17 % 40, i * 17 % 40 + 1 + i * 3 % 13) AS t
    FROM generate_series(1::int8, 150) g(j), LATERAL (SELECT j::int AS i) i;
CREATE FUNCTION pg_temp.agrees(call text, source text DEFAULT 'mixed',
                               instants text DEFAULT 'generate_series(-1, 55)')
RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    plain text := format('SELECT i, k, %s FROM %s, %s i WHERE t @> i GROUP BY i, k', call, source, instants);
    swept text := format('SELECT i, k, value FROM answer, %s i WHERE t @> i', instants);
    verdict text;
BEGIN
    PERFORM tp_create_view('answer', format('SELECT k, %s AS value FROM %s GROUP BY k', call, source));
    EXECUTE format($q$WITH plain AS (%s), swept AS (%s)
                      SELECT CASE WHEN EXISTS ((TABLE plain EXCEPT ALL TABLE swept) UNION ALL
                                               (TABLE swept EXCEPT ALL TABLE plain))
                                  OR NOT EXISTS (TABLE plain) THEN 'DIFFERS' ELSE 'agrees' END$q$,
                   plain, swept) INTO verdict;
    verdict := verdict || ', ' || (SELECT substring(line FROM 'Method: (.*)')
                                   FROM plan_of('TABLE answer', 'Method') line WHERE line ~ 'Method');
    DROP VIEW answer;
    RETURN verdict;
END $$;

CREATE FUNCTION longer(text, text) RETURNS text STRICT IMMUTABLE
    RETURN CASE WHEN (length($1), $1) > (length($2), $2) THEN $1 ELSE $2 END;
CREATE AGGREGATE longest(text) (SFUNC = longer, STYPE = text, COMBINEFUNC = longer);
CREATE AGGREGATE product(numeric) (SFUNC = numeric_mul, STYPE = numeric, INITCOND = 1);
CREATE AGGREGATE plus_ten(int) (SFUNC = int4pl, STYPE = int, INITCOND = 10, COMBINEFUNC = int4pl);
CREATE FUNCTION add_nulls(int, anyelement) RETURNS int IMMUTABLE LANGUAGE sql AS 'SELECT $1 + num_nulls($2)';
CREATE AGGREGATE nulls(anyelement) (SFUNC = add_nulls, STYPE = int, INITCOND = 0, COMBINEFUNC = int4pl);
CREATE FUNCTION add_small(int, int) RETURNS int STRICT IMMUTABLE RETURN CASE WHEN $1 + $2 < 30 THEN $1 + $2 END;
CREATE AGGREGATE small_sum(int) (SFUNC = add_small, STYPE = int, COMBINEFUNC = add_small);
CREATE FUNCTION add_all(int, int) RETURNS int IMMUTABLE RETURN $1 + $2;
CREATE AGGREGATE sum_of_all(int) (SFUNC = add_all, STYPE = int, INITCOND = 0, COMBINEFUNC = int4pl);
CREATE FUNCTION mix(point, point) RETURNS point STRICT IMMUTABLE
    RETURN point((($1)[0] * ($1)[1] + ($2)[0] * ($2)[1]) / (($1)[1] + ($2)[1]), ($1)[1] + ($2)[1]);
CREATE FUNCTION mix_in(point, int) RETURNS point STRICT IMMUTABLE RETURN mix($1, point($2, 1));
CREATE FUNCTION mean_of(point) RETURNS float8 STRICT IMMUTABLE RETURN ($1)[0];
CREATE AGGREGATE weighted(int) (SFUNC = mix_in, STYPE = point, INITCOND = '(0,0)', COMBINEFUNC = mix, FINALFUNC = mean_of);
CREATE DOMAIN score AS int;
CREATE TABLE calls AS SELECT unnest(ARRAY[
    'count(v)', 'count(*) FILTER (WHERE v > 5)', 'count(DISTINCT s)', 'count(DISTINCT n)',
    'sum(v::int2)', 'sum(big)', 'sum(DISTINCT v)', 'sum(n)', 'sum(f)', 'sum(f::float4)', 'sum(f ORDER BY v)',
    'avg(v)', 'avg(big)', 'avg(n)', 'avg(f)', 'avg(DISTINCT v)', $$sum(v * interval '1 day')$$, 'sum(v::money)',
    'min(v)', 'max(big)', 'min(f)', 'max(f::float4)', 'min(d)', 'max(n)', 'min(s)', 'max(ARRAY[v, k])',
    'bool_and(v > 1)', 'bit_xor(v)', 'stddev(v)', 'var_pop(n)', 'regr_count(f, v)',
    'array_agg(v ORDER BY d, v)', $$string_agg(DISTINCT s, ',')$$, 'range_agg(int4range(v, v + 1))',
    'jsonb_object_agg(d, k)', 'percentile_cont(k / 4.0) WITHIN GROUP (ORDER BY f)',
    'mode() WITHIN GROUP (ORDER BY s) FILTER (WHERE v < 9)', $$rank(k + 3, 'c') WITHIN GROUP (ORDER BY v, s)$$,
    'longest(s)', 'product(n)', 'plus_ten(v)', 'nulls(v)',
    -- Values in order
    'sum(DISTINCT n)', 'avg(DISTINCT f)', 'count(DISTINCT ARRAY[n])', 'count(DISTINCT v::text::tsvector)', 'stddev(DISTINCT v)',
    'array_agg(DISTINCT v)', 'array_agg(DISTINCT s ORDER BY s DESC) FILTER (WHERE v > 8)', 'array_agg(DISTINCT ARRAY[k, v])',
    'array_agg(DISTINCT v ORDER BY v DESC NULLS LAST)', 'array_agg(DISTINCT v::text ORDER BY v::text DESC)',
    'array_send(array_agg(DISTINCT v::int2))', $$array_agg(DISTINCT v * interval '1 day')$$,
    $$string_agg(DISTINCT s, v::text ORDER BY v::text, s)$$,
    'array_agg(DISTINCT s ORDER BY s USING ~>~)', 'mode() WITHIN GROUP (ORDER BY n DESC)',
    'percentile_disc(0.3) WITHIN GROUP (ORDER BY s)', 'percentile_disc(nullif(k, 1) / 2.0) WITHIN GROUP (ORDER BY d DESC)',
    $$percentile_disc('{{0, 0.5}, {NULL, 1}}'::float8[]) WITHIN GROUP (ORDER BY n)$$,
    $$percentile_cont(ARRAY[0.9, 0.15]) WITHIN GROUP (ORDER BY v * interval '1 month')$$,
    $$percentile_cont('{}'::float8[]) WITHIN GROUP (ORDER BY v)$$,
    -- A state that has become NULL is not that of no rows.
    'small_sum(v)', 'sum_of_all(v)',
    -- Nor is there a need to combine two of those.
    'round(weighted(v)::numeric, 9)',
    -- Arguments that the columns have another type for
    $$jsonb_object_agg(d, 'yes')$$, 'rank(2::score) WITHIN GROUP (ORDER BY v::score)', 'array_agg(v::score ORDER BY v)',
    'array_agg(DISTINCT v::score)', 'percentile_disc(ARRAY[0.5]) WITHIN GROUP (ORDER BY v::score)']) AS call;
SELECT call || ': ' || pg_temp.agrees(call) FROM calls;
SET LOCAL tpset.enable_running_state = off;
SELECT count(*), count(*) FILTER (WHERE pg_temp.agrees(call) ~ '^agrees, \w+ by rescan$') FROM calls;
RESET tpset.enable_running_state;

-- Averages of integers have the server's own digits, at every magnitude.
CREATE TABLE sizes AS
    SELECT i / 7 AS k, hashint8extended(i, 0) >> i / 7 % 64 AS v, int4range(i % 7, 7 + i % 2) AS t
    FROM generate_series(1, 7000) i
    UNION ALL SELECT -1, CASE i WHEN 1 THEN 0 ELSE 1000000000000000 END, int4range(0, 2)
    FROM generate_series(1, 9000) i
    UNION ALL SELECT -2, (i = 1)::int, int4range(0, 2) FROM generate_series(1, 10001) i;
SELECT pg_temp.agrees('numeric_send(avg(v))', 'sizes', 'generate_series(0, 7)');

-- The same where the valid rows do not fit into memory, also with points that are no integers.
CREATE TABLE pile AS
    SELECT 0 AS k, i * 7919 % 30011 AS v, md5((i % 5000)::text) AS s, i / 100.0 AS n,
           int4range(i % 20, 20 + i * 31 % 50) AS t
    FROM generate_series(1, 6000) i;
CREATE VIEW fine_pile AS SELECT k, v, s, n, numrange(lower(t), upper(t) + v % 2 / 3.0) AS t FROM pile;
SET LOCAL work_mem = '64kB';
SELECT call, pg_temp.agrees(call, 'pile', 'generate_series(0, 70, 7)'),
       pg_temp.agrees(call, 'fine_pile', 'generate_series(0.0, 70, 7)')
FROM unnest(ARRAY['sum(v)', 'min(v)', 'max(s)', 'avg(n)', 'count(DISTINCT s)', 'cardinality(array_agg(v))',
                  'count(DISTINCT n)', 'array_agg(DISTINCT nullif(v % 3000, 7))',
                  'percentile_disc(0.7) WITHIN GROUP (ORDER BY repeat(s, 5))']) call;
RESET work_mem;

-- expected() of certain rows is the value, and 0 for none.
SELECT pg_temp.rows_of('SELECT expected(sum(pay)), expected(count(DISTINCT who)) AS people, min(who) FROM shift');

-- The user must be allowed to execute an aggregate, even a built-in one that is never called.
CREATE ROLE regress_counter;
GRANT SELECT ON shift TO regress_counter;
REVOKE EXECUTE ON FUNCTION sum(int), longest(text) FROM PUBLIC;
SET LOCAL ROLE regress_counter;
SELECT error_of(format('SELECT * FROM tp_query(%L) AS (value %s, t int4range, p float8)', query, type))
FROM (VALUES ('SELECT sum(pay) FROM shift', 'int8'), ('SELECT longest(who) FROM shift', 'text'),
             ('SELECT count(pay) FROM shift', 'int8')) v(query, type);
ROLLBACK;

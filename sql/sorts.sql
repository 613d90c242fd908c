-- TPSort against the stock Sort, on keys and times that are not plain integers.
\pset format unaligned
\pset tuples_only
\pset fieldsep '  ;  '
BEGIN;
CREATE EXTENSION citext;
CREATE COLLATION ignoring_case (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
CREATE COLLATION by_number (provider = icu, locale = 'en-u-kn');
CREATE TYPE pair AS (x numeric, y text);
CREATE DOMAIN price AS numeric CHECK (VALUE > -1e9);
CREATE TYPE floatrange AS RANGE (subtype = float8);
CREATE TYPE realrange AS RANGE (subtype = float4);
CREATE TYPE timerange AS RANGE (subtype = time);
CREATE TYPE smallrange AS RANGE (subtype = int2);
CREATE TYPE pricerange AS RANGE (subtype = price);
CREATE TYPE textrange AS RANGE (subtype = text);
SET LOCAL jit = off;
SET LOCAL parallel_setup_cost = 0;
SET LOCAL parallel_tuple_cost = 0;
SET LOCAL seq_page_cost = 0;
SET LOCAL min_parallel_table_scan_size = 0;

-- Row i has the fact numbered n in the spelling numbered v, and lasts from a to b.
CREATE TABLE seed AS
    SELECT i, CASE WHEN i % 4 > 0 THEN nullif(abs(hashint4(i)) % 250, 249) ELSE 7 END AS n, abs(hashint4(-i)) % 3 AS v,
           a, a + 1 + i % 3 AS b
    FROM generate_series(1, 1500) i, LATERAL (SELECT abs(hashint8(i + 5000)) % CASE i % 4 WHEN 0 THEN 600 ELSE 12 END) x(a);
CREATE FUNCTION word(n int) RETURNS text LANGUAGE sql IMMUTABLE RETURN
    (ARRAY['ch', 'c', 'h', 'Ä', 'ae', 'ß', 'ss', '-a', 'a-', ' ', 'É', 'e', '漢', 'Z', 'aa', 'z', '', repeat('long', 80)])[n % 18 + 1]
    || (ARRAY['', 'a', 'A', '_'])[n / 18 % 4 + 1] || n / 72 * 4;
-- In some versions ANALYZE fails on a range that is too long for a float.
CREATE PROCEDURE fill(key text, period text) LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('CREATE TABLE r AS SELECT %s AS k, %s AS t, lineage(''e'' || i, 0.5) FROM seed WHERE i %% 3 > 0;
                    CREATE TABLE s AS SELECT %1$s AS k, %2$s AS t, lineage(''e'' || i, 0.5) FROM seed WHERE i %% 3 = 0;
                    ALTER TABLE r ALTER t SET STATISTICS 0;
                    ALTER TABLE s ALTER t SET STATISTICS 0;
                    ANALYZE r, s', key, period);
END $$;

-- A query's rows are those of the stock path: on disk, and in memory with a worker. Says how it sorts.
CREATE FUNCTION agrees(query text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    setting text;
    odd int8;
    sorts text;
BEGIN
    SET LOCAL tpset.enable_tuned_sort = off;
    EXECUTE 'CREATE TABLE plain AS ' || query;
    RESET tpset.enable_tuned_sort;
    ASSERT (SELECT count(*) FROM plain) > 100;
    FOREACH setting IN ARRAY '{work_mem = 64, max_parallel_workers_per_gather = 1}'::text[] LOOP
        EXECUTE 'SET LOCAL ' || setting;
        EXECUTE 'CREATE TABLE tuned AS ' || query;
        RESET work_mem;
        RESET max_parallel_workers_per_gather;
        SELECT count(*) INTO odd FROM ((TABLE plain EXCEPT ALL TABLE tuned) UNION ALL (TABLE tuned EXCEPT ALL TABLE plain)) x;
        ASSERT odd = 0, setting;
        ASSERT NOT EXISTS (SELECT k::text COLLATE "C" FROM tuned EXCEPT (SELECT k::text FROM r UNION ALL SELECT k::text FROM s)), 'spelling';
        DROP TABLE tuned;
    END LOOP;
    DROP TABLE plain;
    SET LOCAL max_parallel_workers_per_gather = 1;
    SELECT string_agg(DISTINCT trim(line, ' ->'), ', ') INTO sorts FROM plan_of(query, 'Key Order|Time Order') line WHERE line ~ 'Order|Sort';
    RESET max_parallel_workers_per_gather;
    RETURN sorts;
END $$;

-- ORDER BY gives the same rows in the order that the server's own sort gives. Says whether it sorts again.
CREATE FUNCTION ascends(call text, keys text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    query text := format('SELECT * FROM %s ORDER BY %s', call, keys);
    memory text;
    sorted bool;
BEGIN
    FOREACH memory IN ARRAY '{64kB, 4MB}'::text[] LOOP
        PERFORM set_config('work_mem', memory, true);
        EXECUTE format('CREATE TABLE tuned AS SELECT *, row_number() OVER () AS place FROM (%s) q', query);
        EXECUTE format('SELECT bool_and(place BETWEEN first AND last) AND count(*) = (SELECT count(*) FROM %s) FROM
                        (SELECT place, rank() OVER w AS first, count(*) OVER w AS last FROM tuned WINDOW w AS (ORDER BY %s)) x',
                       call, keys) INTO sorted;
        ASSERT sorted, memory;
        DROP TABLE tuned;
    END LOOP;
    RETURN coalesce((SELECT line FROM plan_of(query) line WHERE line ~ '^(Incremental )?Sort'), 'in order');
END $$;

CREATE FUNCTION try(key text, period text, OUT sets text, OUT ordered text) LANGUAGE plpgsql AS $$
BEGIN
    CALL fill(key, period);
    sets := agrees('SELECT * FROM tp_union(tp_except(NULL::r, NULL::s), NULL::s)');
    PERFORM agrees($q$SELECT * FROM tp_anti_join(NULL::r, NULL::s, 'r.k = s.k')$q$);
    ordered := ascends('tp_union(NULL::r, tp_distinct(NULL::s))', 'k, t');
    DROP TABLE r, s;
END $$;

-- Keys, most of them in several spellings
SELECT name, tried.* FROM (VALUES
    ('numeric', $$CASE n WHEN 0 THEN 'NaN' WHEN 1 THEN 'inf' WHEN 2 THEN '-inf' WHEN 3 THEN round(0, v * 40)
                  ELSE round((n - 150) * 10.0 ^ (n % 5 * 150 - 300), 320 * (n % 2) + v) + n % 7 * 1e-30 END$$),
    ('domain', $$round(n / 4.0, 2 + v)::price$$),
    ('with a scale', $$(n / 4.0)::numeric(8, 2)$$),
    ('float8', $$CASE n WHEN 7 THEN (ARRAY['0', '-0', '0'])[v + 1]::float8 WHEN 8 THEN (ARRAY['NaN', '-NaN', 'NaN'])[v + 1]::float8 ELSE (n - 150) / 3.0::float8 END$$),
    ('bpchar', $$(word(n) || repeat(' ', v * 5))::bpchar$$),
    ('citext', $$(CASE v WHEN 0 THEN upper(word(n) COLLATE "C") ELSE word(n) END)::citext COLLATE "default"$$),
    ('ignoring case', $$(CASE v WHEN 0 THEN upper(word(n) COLLATE "C") ELSE word(n) END) COLLATE ignoring_case$$),
    ('interval', $$make_interval(days => n - v, hours => 24 * v)$$),
    ('jsonb', $$jsonb_build_object('n', round(n, v))$$),
    ('array', $$ARRAY[round(n % 10, v), n / 10]$$),
    ('row', $$ROW(round(n % 10, v), word(n))::pair$$),
    ('inet', $$set_masklen(CASE n % 2 WHEN 0 THEN inet '10.0.0.0' ELSE '::1' END + n / 4 * 100, 16 + n % 4 * 4)$$),
    ('tsvector', $$to_tsvector('simple', 'w' || n)$$)) v(name, key),
    try(key, 'int4range(a, b)') tried;

-- Times: bounds of every kind, in several spellings, and closer together than a rank can tell
SELECT name, tried.* FROM (VALUES
    ('numeric', $$numrange(CASE WHEN i % 99 > 0 THEN round(a - 5, v) END, CASE WHEN i % 98 > 0 THEN round(b - 5, 2 - v) END, (ARRAY['[)', '()', '[]', '(]'])[i % 7 % 4 + 1])$$),
    ('close', $$numrange(round(-1e20 + a * 1e-20, 20 + v), round(-1e20 + b * 1e-20, 300 * (v % 2) + 20), (ARRAY['[)', '(]'])[i % 7 % 2 + 1])$$),
    ('extreme', $$numrange(CASE a WHEN 0 THEN '-inf' ELSE (a - 6) * (CASE WHEN abs(a - 6) < 3 THEN 1e-600 ELSE 1e600 END) END,
                           CASE WHEN b = 14 AND n <> 7 THEN 'inf' ELSE (b - 6) * (CASE WHEN abs(b - 6) < 3 THEN 1e-600 ELSE 1e600 END) END, '[]')$$),
    ('domain', $$pricerange(a / 4.0, b / 4.0)$$),
    ('float8', $$floatrange(CASE WHEN a = 5 AND v = 0 THEN '-0' ELSE (a - 5) / 3.0::float8 END, CASE WHEN i % 99 = 0 THEN 'inf' ELSE (b - 5) / 3.0::float8 END)$$),
    ('float4', $$realrange((a - 5) / 3.0, (b - 5) / 3.0, '(]')$$),
    ('time', $$timerange(time '0:00' + a * interval '1 us', time '0:00' + b * interval '1 us')$$),
    ('int2', $$smallrange((a - 5)::int2, (b - 5)::int2, '[]')$$),
    ('text', $$textrange(to_char(a, '000'), to_char(b, '000'))$$)) v(name, period),
    try('n', period) tried;

-- ORDER BY in other collations and directions, also where the guess at the order is poor
CALL fill('n % 2 AS parity, word(n)', 'int4range(a, b)');
SELECT keys, ascends('tp_except(NULL::r, tp_distinct(NULL::s))', keys) FROM (VALUES
    ('parity, k, t'), ('parity, k COLLATE "en-x-icu", t'), ('parity, k COLLATE "cs-x-icu", t'), ('parity, k COLLATE by_number'),
    ('parity DESC, k COLLATE "da-x-icu" DESC NULLS LAST, t'), ('parity NULLS FIRST, k DESC, t'),
    ('parity, k COLLATE ignoring_case, t'), ('parity, k, t DESC'), ('k, parity')) v(keys);
SELECT plan_of('SELECT * FROM tp_distinct(NULL::r) ORDER BY parity DESC, k COLLATE "C" NULLS FIRST, t', 'Sort Key|Key Order');

-- A join's rows come by its key, unless that may be padded. So do an aggregation's.
SELECT keys, ascends(call, keys) FROM (VALUES
    ($$tp_anti_join(NULL::r, NULL::s, 'r.k = s.k')$$, 'k DESC'),
    ($$tp_anti_join(NULL::r, NULL::s, 'r.k = s.k')$$, 'k, t'),
    ($$tp_anti_join(NULL::r, NULL::s, 'lower(r.k) = s.k')$$, 'k'),
    ($$tp_full_join('r', 's', 'r.k = s.k') AS (a int, k text, b int, l text, t int4range, p float8)$$, 'k'),
    ($$tp_query('SELECT k, expected(count(*)) FROM r GROUP BY k') AS (k text, n float8, t int4range, p float8)$$, 'k DESC')) v(call, keys);

-- An index on one side, and TPSort in the same order on the other
CREATE INDEX ON r (parity, k, t);
CLUSTER r USING r_parity_k_t_idx;
ANALYZE r;
SET LOCAL random_page_cost = 0;
SELECT plan_of('SELECT * FROM tp_union(NULL::r, NULL::s) ORDER BY parity, k, t', 'Key Order');
SELECT ascends('tp_union(NULL::r, NULL::s)', 'parity, k, t'), agrees('SELECT * FROM tp_union(NULL::r, NULL::s) ORDER BY parity, k, t');
ROLLBACK;

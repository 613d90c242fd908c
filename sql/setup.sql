-- The paper's supermarket, and helpers for the other tests.
\set ECHO none
SET client_min_messages = warning;
\i examples/supermarket.sql
\set ECHO all

-- Enough rows to spill and to share out. Rows of one fact overlap now and then.
CREATE TABLE big_r AS
    SELECT i % 500 AS k, int8range(i * 7919::int8 % 997, i * 7919::int8 % 997 + 1 + i % 9) AS t,
           lineage('r' || i, 0.5) AS lineage, 0.5::float8 AS p
    FROM generate_series(1, 40000) i;
CREATE TABLE big_s AS
    SELECT i % 499 AS k, int8range(i * 104729::int8 % 991, i * 104729::int8 % 991 + 1 + i % 7) AS t,
           lineage('s' || i, 0.25) AS lineage, 0.25::float8 AS p
    FROM generate_series(1, 40000) i;
SET default_statistics_target = 200;  -- a sample of all rows, so that plans do not vary
VACUUM ANALYZE big_r, big_s;

-- A statement's error: SQLSTATE, message and hint.
CREATE FUNCTION error_of(statement text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    hint text;
BEGIN
    EXECUTE statement;
    RETURN 'no error';
EXCEPTION WHEN OTHERS THEN
    GET STACKED DIAGNOSTICS hint = PG_EXCEPTION_HINT;
    RETURN concat_ws(E'\n  ', SQLSTATE || ' ' || SQLERRM, nullif(hint, ''));
END $$;

-- A plan's nodes and the properties that match `details`, the same on every version.
CREATE FUNCTION plan_of(query text, details text DEFAULT 'Operation', options text DEFAULT '')
RETURNS SETOF text LANGUAGE plpgsql AS $$
DECLARE
    line text;
BEGIN
    FOR line IN EXECUTE format('EXPLAIN (COSTS OFF%s) %s', options, query) LOOP
        IF line ~ ('^ *(' || details || ')') OR line !~ ':|InitPlan|SubPlan' THEN
            line := regexp_replace(line, '\(InitPlan \d+\)\.col1', '$0', 'g');
            RETURN NEXT regexp_replace(regexp_replace(line, '\d+kB', 'NkB', 'g'), '\.00 ', ' ');
        END IF;
    END LOOP;
END $$;

-- Tells whether two queries give the same rows, and that they give any.
CREATE FUNCTION same_rows(first text, second text) RETURNS bool LANGUAGE plpgsql AS $$
DECLARE
    query text;
    digests text[];
    digest text;
BEGIN
    FOREACH query IN ARRAY ARRAY[first, second] LOOP
        EXECUTE format('SELECT count(*) || '' '' || sum(hashtext(q::text)) FROM (%s) q', query)
            INTO digest;
        digests := digests || digest;
    END LOOP;
    RETURN digests[1] = digests[2];
END $$;

DO $$ BEGIN
    EXECUTE format('ALTER DATABASE %I SET extra_float_digits = -3', current_database());
    EXECUTE format('ALTER DATABASE %I SET max_parallel_workers_per_gather = 0', current_database());
END $$;

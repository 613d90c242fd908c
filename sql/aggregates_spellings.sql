-- Results that are equal but not the same. What computes with one sees that of its instant and world.
\pset format unaligned
\pset tuples_only
BEGIN;
CREATE FUNCTION pg_temp.rows_of(query text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    rows text;
BEGIN
    PERFORM tp_create_view('answer', query);
    SELECT string_agg(concat_ws(' ', x, t, nullif(p, 1)), '; ' ORDER BY t, x::text) INTO rows FROM answer WHERE x IS NOT NULL;
    DROP VIEW answer;
    RETURN rows;
END $$;

-- In `sure` the one spelling follows the other, and in `unsure` they are in different worlds.
CREATE TABLE sure (term interval, n numeric, f float8, t int4range);
INSERT INTO sure VALUES ('1 month', 1.0, '0', '[0,5)'), ('30 days', 1.00, '-0', '[5,9)');
CREATE TABLE unsure AS
    SELECT term, n, f, int4range(0, 9) AS t, CASE lower(t) WHEN 0 THEN 'a:0.25' ELSE '!a:0.25' END::lineage FROM sure;
CREATE TABLE queries AS SELECT unnest(ARRAY[
    $$SELECT extract(day FROM date '2021-02-01' + max(term)) AS x FROM %s$$,
    $$SELECT extract(day FROM date '2021-02-01' + sum(term)) AS x FROM %s$$,
    $$SELECT extract(day FROM date '2021-02-01' + mode() WITHIN GROUP (ORDER BY term)) AS x FROM %s$$,
    $$SELECT extract(day FROM date '2021-02-01' + term) AS x FROM %s GROUP BY term$$,
    $$SELECT count(*) AS x FROM %s GROUP BY term HAVING date '2021-02-01' + term = '2021-03-03'$$,
    $$SELECT count(*) AS x FROM %s HAVING date '2021-02-01' + min(term) = '2021-03-03'$$,
    $$SELECT 1 AS x FROM (SELECT max(term) FROM %s) m WHERE date '2021-02-01' + max = '2021-03-03'$$,
    'SELECT sum(n)::text AS x FROM %s', 'SELECT sum(DISTINCT n)::text AS x FROM %s', 'SELECT min(n)::text AS x FROM %s',
    'SELECT array_agg(DISTINCT n)::text AS x FROM %s', 'SELECT max(f)::text AS x FROM %s',
    'SELECT sum(m)::text AS x FROM (SELECT max(n) AS m FROM %s) m',
    'SELECT max(n)::text AS x FROM (SELECT DISTINCT n FROM %s) d',
    -- These only pass the value on, so its spellings are one row.
    'SELECT max(n) AS x FROM %s', 'SELECT sum(n) AS x FROM %s']) AS query;
SELECT format(E'%s\n    %s\n    %s', query, pg_temp.rows_of(format(query, 'sure')), pg_temp.rows_of(format(query, 'unsure')))
FROM queries;
ROLLBACK;

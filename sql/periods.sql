-- A filter on the time reaches the indexes, and the rows keep their true bounds and lineages.
CREATE SCHEMA periods;
SET search_path = periods, public;
SET client_min_messages = warning;
-- Short rows, with one that is long and some that are open.
CREATE TABLE r AS
    SELECT i % 20 AS k, i % 7 AS v, int4range(i, i + 1 + i * 37 % 30) AS t, lineage('r' || i, 0.5) FROM generate_series(1, 3000) i
    UNION ALL VALUES (50, 0, int4range(700, 1900), lineage('long', 0.5)), (51, 0, '[2900,)', 'open:0.5'), (52, 0, '(,40)', 'old:0.5');
CREATE TABLE s AS
    SELECT i % 23 AS k, i % 5 AS v, int4range(i, i + 1 + i * 53 % 20) AS t, lineage('s' || i, 0.25) FROM generate_series(1, 3000) i;
-- Rows that merge into one, which is far longer than any that is stored.
CREATE TABLE chain AS SELECT i / 900 AS k, int4range(i, i + 1) AS t FROM generate_series(1, 3000) i;
CREATE INDEX ON r USING gist (t);
CREATE INDEX ON s USING gist (t);
CREATE INDEX ON chain USING gist (t);
ANALYZE r, s, chain;
SELECT count(tp_create_view(name, query)) FROM (VALUES
    ('differ', 'SELECT k FROM r EXCEPT SELECT k FROM s'),
    ('padded', 'SELECT k, s.v FROM r LEFT JOIN s USING (k)'),
    ('total', 'SELECT count(*) AS n FROM chain WHERE k <> 1'),
    ('share', 'SELECT 12 / count(*) AS n FROM chain HAVING count(*) > 0'),
    ('merged', 'SELECT k FROM chain')) v(name, query);
CREATE VIEW ordinary AS SELECT k + 1 AS k, t, lineage FROM differ WHERE k > 2;
SELECT count(tp_create_view('stacked', 'SELECT k FROM ordinary INTERSECT SELECT k FROM padded'));
CREATE VIEW windows AS SELECT * FROM tp_windows('SELECT k, t, lineage FROM r', 'SELECT k, t, lineage FROM s') w(k int, t int4range, a lineage, b lineage);
CREATE VIEW episodes AS SELECT * FROM tp_episodes(NULL::chain, 3);

SELECT plan_of('SELECT * FROM differ WHERE t && int4range(500, 510)', 'Period|Bounds|Index Cond');

-- The filters that give other rows than they do on a copy of the whole result.
CREATE FUNCTION mismatches(relations text[], filters text[], columns text DEFAULT '*') RETURNS SETOF text LANGUAGE plpgsql AS $$
DECLARE
    relation text;
    filter text;
    differs bool;
BEGIN
    FOREACH relation IN ARRAY relations LOOP
        EXECUTE format('CREATE TEMP TABLE whole AS TABLE %s', relation);
        FOREACH filter IN ARRAY filters LOOP
            EXECUTE format('SELECT ARRAY(SELECT x::text FROM (SELECT %1$s FROM %2$s WHERE %3$s) x ORDER BY 1)
                                <> ARRAY(SELECT x::text FROM (SELECT %1$s FROM whole WHERE %3$s) x ORDER BY 1)',
                           columns, relation, filter) INTO differs;
            IF differs THEN
                RETURN NEXT relation || ': ' || filter;
            END IF;
        END LOOP;
        DROP TABLE whole;
    END LOOP;
END $$;
\set relations '{differ,padded,total,share,merged,ordinary,stacked,windows,episodes}'
SELECT * FROM mismatches(:'relations', ARRAY[
    't && int4range(500, 510)', 'int4range(1000, 1001) && t', 't && int4range(2990, NULL)', 't && int4range(NULL, 5)',
    't && ''{[100,103), [160,161)}''::int4multirange', 't && ''empty''::int4range', 't && NULL::int4range',
    't @> 899', '900 <@ t', 't @> 5000', 't @> -5', 't @> int4range(800, 805)', 't @> ''empty''::int4range',
    't <@ int4range(690, 1900)', 'int4range(100, 140) @> t', 't << int4range(40, 50)', 't >> int4range(0, 2900)',
    'lower(t) = 700', 'upper(t) = 1900', 'upper(t) = 900::int2', 'lower(t) BETWEEN 890 AND 900', '30 >= upper(t)',
    'lower(t) < 1200 AND upper(t) > 1500', 'lower(t) > 1500 AND upper(t) < 1200', 'upper(t) >= 3000', 'lower(t) <= 1',
    't @> 800 AND t @> 1800', 't @> (SELECT 1234)', 't && (SELECT NULL::int4range)', 't @> 2147483646', 'lower(t) > 2900::int8',
    't @> 100 OR t @> 2000']);
-- If nothing else reads the time, the bounds do not matter.
SELECT plan_of('SELECT k FROM merged WHERE t @> 1000', 'Bounds|Rounds', ', ANALYZE, TIMING OFF, SUMMARY OFF') LIMIT 3;
SELECT plan_of('SELECT k, t FROM merged WHERE t @> 1000', 'Bounds', '') LIMIT 2;
SELECT * FROM mismatches('{differ,padded,merged,stacked,episodes}', ARRAY[
    't && int4range(500, 510)', 't @> 899', 't @> int4range(800, 805)', 't && ''{[100,103), [160,161)}''::int4multirange'], 'k');
CREATE VIEW renamed AS SELECT k AS id, t FROM merged;
SELECT line FROM plan_of('SELECT * FROM tp_timeslice(NULL::renamed, 1000)', 'Bounds') line WHERE line ~ 'Bounds';
SELECT * FROM tp_timeslice(NULL::renamed, int4range(898, 903)) ORDER BY t;
SELECT * FROM tp_timeslice('SELECT id, upper(t), t FROM renamed', 1000) x(id int, until int, t int4range);
SELECT k, t FROM merged WHERE t @> 1000;
SELECT n, t FROM total WHERE t && int4range(2999, 3002) ORDER BY t;

-- GROUP BY asks for the columns in an order of its own.
SELECT same_rows('SELECT lineage::text || k, count(*) FROM differ WHERE t @> 500 GROUP BY k, lineage',
                 'SELECT lineage::text || k, count(*) FROM (TABLE differ OFFSET 0) x WHERE t @> 500 GROUP BY k, lineage');

-- Parameters of a generic plan, and the outer rows of a join.
SET plan_cache_mode = force_generic_plan;
PREPARE at(int) AS SELECT k, t FROM merged WHERE t @> $1;
SELECT plan_of('EXECUTE at(5)', 'Period') LIMIT 2;
EXECUTE at(5);
EXECUTE at(2800);
EXECUTE at(NULL);
RESET plan_cache_mode;
CREATE TABLE calendar AS SELECT int4range(i, i + 3) AS day FROM generate_series(100, 2100, 1000) i;
ANALYZE calendar;
\set joined 'SELECT * FROM calendar LEFT JOIN padded ON t && day'
SELECT plan_of(:'joined', 'Period') LIMIT 4;
SELECT same_rows(:'joined', 'SELECT * FROM calendar LEFT JOIN (TABLE padded OFFSET 0) x ON t && day');
SELECT day, (SELECT max(upper(t)) FROM merged WHERE t && day) FROM calendar;

-- Other types of time, near their ends and without statistics.
CREATE TABLE stamps AS SELECT 1 AS k, t::tstzrange FROM (VALUES
    ('[-infinity,2020-01-01)'), ('[2020-01-01,2020-01-02]'), ('(2020-01-03,2020-01-04)'), ('[2020-01-05,infinity]')) v(t);
CREATE TABLE days AS SELECT 1 AS k, t::daterange FROM (VALUES ('(,2020-01-01)'), ('[2020-01-02,2020-01-03)'), ('[2020-01-04,infinity)')) v(t);
CREATE TABLE numbers AS SELECT 1 AS k, t::numrange FROM (VALUES
    ('[-1e400,0)'), ('(0,1e-30)'), ('(1e-30,1.00000000000000000001)'), ('(1.00000000000000000001,2]'), ('[1e400,NaN]')) v(t);
CREATE TABLE nanos AS SELECT 1 AS k, int8range(1700000000000000000 + 3 * i, 1700000000000000002 + 3 * i) AS t FROM generate_series(1, 100) i;
CREATE VIEW v_stamps AS SELECT * FROM tp_distinct(NULL::stamps);
CREATE VIEW v_days AS SELECT * FROM tp_distinct(NULL::days);
CREATE VIEW v_numbers AS SELECT * FROM tp_distinct(NULL::numbers);
CREATE VIEW v_nanos AS SELECT * FROM tp_distinct(NULL::nanos);
SELECT * FROM mismatches('{v_stamps}', ARRAY['t @> ''2020-01-02''::timestamptz', 't @> ''infinity''::timestamptz', 't @> ''-infinity''::timestamptz',
    't @> now()', 'lower(t) = date ''2020-01-03''', 'upper(t) = ''2020-01-04''', 'upper(t) >= ''infinity''']);
SELECT * FROM mismatches('{v_days}', ARRAY['t @> current_date', 'lower(t) > timestamp ''2020-01-01 12:00''', 'upper(t) < timestamptz ''2020-01-03 12:00''',
    'upper(t) = ''infinity''']);
SELECT * FROM mismatches('{v_numbers}', ARRAY['t @> 1.0', 't @> 1.5', 't @> 1e-40', 'lower(t) = 1.00000000000000000001', 't @> ''NaN''::numeric', 't @> -1e300']);
SELECT * FROM mismatches('{v_nanos}', ARRAY['t @> 1700000000000000150', 'lower(t) = 1700000000000000153', 'upper(t) > 1700000000000000290']);

-- Where no period is used, EXPLAIN says why.
SELECT line FROM unnest(ARRAY[
    'TABLE differ', 'SELECT * FROM differ WHERE t -|- int4range(5, 6)', 'SELECT * FROM differ WHERE upper(t) > 100',
    $$SELECT * FROM tp_distinct('SELECT k, t FROM r WHERE random() < 2') x(k int, t int4range) WHERE t @> 5$$]) query,
    plan_of(query, 'Period') line WHERE line ~ 'Period';

DROP SCHEMA periods CASCADE;

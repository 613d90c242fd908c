-- Tests on whole rows. The oracle checks them at random.
\pset format unaligned
\pset tuples_only
\pset fieldsep '  ;  '
CREATE TEMP TABLE slots (who text, t numrange, l lineage, p float8);
CREATE TEMP TABLE free (who text, t numrange, l lineage);
CREATE TEMP VIEW tests AS
    SELECT 'sometime', * FROM tp_sometime(NULL::slots, NULL::free, 'r.who = s.who')
    UNION ALL SELECT 'never', * FROM tp_never(NULL::slots, NULL::free, 'r.who = s.who')
    UNION ALL SELECT 'throughout', * FROM tp_throughout(NULL::slots, NULL::free, 'r.who = s.who')
    ORDER BY 1, 2, 3;
INSERT INTO slots VALUES ('ann', '[0,10)', 'r', 0.8);
INSERT INTO free VALUES ('ann', '[0,6)', 'a:0.5'), ('ann', '[4,10)', 'b:0.25');
TABLE tests;

-- A filter on the time keeps the rows of s that lie outside it.
SELECT t, p FROM tp_timeslice(tp_throughout(NULL::slots, NULL::free, 'true'), 1.0);

-- One missing point breaks "throughout", and one common point makes "sometime".
UPDATE free SET t = '(6,10)' WHERE l = 'b:0.25';
INSERT INTO slots VALUES ('ann', '[-5,0]', 'q', 0.5), ('ann', '[-5,0)', 'o', 0.5);
TABLE tests;

-- Rows are neither merged nor made distinct, and NULL matches nothing.
TRUNCATE slots, free;
INSERT INTO slots SELECT who, '[0,1)', 'r', 0.5 FROM unnest('{ann, ann, NULL}'::text[]) who;
INSERT INTO free VALUES ('ann', '(,)', 'true'), (NULL, '(,)', 'true');
TABLE tests;

-- As for the other operations, an infinity is no instant.
TRUNCATE slots, free;
INSERT INTO slots VALUES ('ann', '(,)', 'r', 0.5), ('bob', '[0,)', 'q', 0.5);
INSERT INTO free VALUES ('ann', '(-infinity,0)', 'a:0.5'), ('ann', '[0,infinity)', 'b:0.5'), ('bob', '[infinity,)', 'true');
TABLE tests;

-- With certain rows, multiranges give the answers.
CREATE TEMP VIEW sure_s AS SELECT k, t FROM big_s;
CREATE TEMP TABLE busy AS SELECT k, range_agg(t) AS times FROM big_s GROUP BY k;
SELECT call, same_rows(format('SELECT k, t, lineage FROM %s(NULL::big_r, NULL::sure_s, ''r.k = s.k'')', call),
                       'SELECT k, t, lineage FROM big_r LEFT JOIN busy USING (k) WHERE ' || test)
FROM (VALUES ('tp_sometime', 'times && t'), ('tp_never', '(times && t) IS NOT TRUE'), ('tp_throughout', 'times @> t')) v (call, test);

-- An index can find the pairs that meet a condition.
CREATE TEMP TABLE places AS
    SELECT i AS spot, i * 37 % 100 AS x, i * 61 % 97 AS y, int4range(i % 20, 30 + i % 50) AS t,
           lineage('spot' || i, 0.5) AS lineage
    FROM generate_series(1, 1500) i;
CREATE INDEX ON places USING gist (point(x, y));
ANALYZE places;
CREATE FUNCTION pg_temp.without_pairs(query text) RETURNS int8 LANGUAGE plpgsql SET tpset.enable_pair_join = off AS $$
DECLARE
    digest int8;
BEGIN
    EXECUTE query INTO digest;
    RETURN digest;
END $$;
SELECT call, EXISTS (SELECT FROM plan_of(query) line WHERE line ~ 'Index'),
       same_rows(query, format('SELECT pg_temp.without_pairs(%L)', query))
FROM unnest('{tp_sometime, tp_never, tp_throughout}'::text[]) call,
     format($$SELECT sum(hashtext(q::text)) FROM %s(NULL::places, NULL::places,
                  'point(s.x, s.y) <@ circle(point(r.x, r.y), 4) AND r.spot <> s.spot') q$$, call) query;

-- Many rows that are valid together are no obstacle if they are independent. These cover the slot
-- unless 100 in a row fail, which a recurrence over the length of the failing run gives as well.
CREATE TEMP TABLE shifts AS
    SELECT int4range(i, i + 100) AS t, lineage('shift' || i, 0.05) AS lineage FROM generate_series(1, 1000) i;
WITH RECURSIVE runs (i, chances) AS (
    SELECT 0, ARRAY[1::float8]
    UNION ALL
    SELECT i + 1, (SELECT 0.05 * sum(c) FROM unnest(chances) c) || ARRAY(SELECT 0.95 * c FROM unnest(chances[:99]) c)
    FROM runs WHERE i < 1000)
SELECT p, (SELECT sum(c) FROM runs, unnest(chances) c WHERE i = 1000)
FROM tp_throughout('SELECT int4range(100, 1001) AS t', NULL::shifts, 'true') AS (t int4range, p float8);

-- Corners in which a query must still give PostgreSQL's own answer, at each instant and in each
-- world. Each expected row follows from that rule.
\pset format unaligned
\pset tuples_only on
CREATE SCHEMA meaning;
SET search_path = meaning, public;
SET client_min_messages = warning;
CREATE DOMAIN grade AS int2 CHECK (VALUE > 0);
CREATE TABLE post (id int PRIMARY KEY, tags text[], stars grade, body json, term interval, price numeric, t int4range);
INSERT INTO post VALUES (1, '{x,y}', 1, '{"a": 1}', '1 month', 1.0, '[0,4)'), (2, '{y,z}', 3, '{"a": 2}', '30 days', 1.00, '[4,8)'),
                        (3, '{y}', 5, '{"a": 3}', '1 day', 2, '[2,6)');

-- Sets as keys, also beside a subquery that spells the same call.
SELECT * FROM tp_query('SELECT unnest(tags), count(*) FROM post GROUP BY 1') r(tag text, n int8, t int4range) ORDER BY 1, 3;
SELECT * FROM tp_query('SELECT count(*) FROM post GROUP BY upper(unnest(tags))') r(n int8, t int4range) ORDER BY 1;
SELECT * FROM tp_query('SELECT unnest(tags), (SELECT count(*) FROM unnest(tags)) FROM post WHERE id = 1 GROUP BY 1, tags')
    r(tag text, n int8, t int4range) ORDER BY 1;

-- Literals without a type, and domains, in aggregates.
SELECT x FROM tp_query($$SELECT jsonb_object_agg(id, 'on') FROM post$$) r(x jsonb, t int4range) WHERE t @> 3;
SELECT x FROM tp_query($$SELECT json_agg(DISTINCT 'on'::text)::text || count('x') FROM post$$) r(x text, t int4range) WHERE t @> 3;
SELECT x, y FROM tp_query('SELECT rank(4::grade) WITHIN GROUP (ORDER BY stars), mode() WITHIN GROUP (ORDER BY stars) FROM post')
    r(x int8, y int2, t int4range) WHERE t @> 3;

-- Equal values that are not the same, and keys that decide columns without an order.
SELECT * FROM tp_query($$SELECT date '2021-02-01' + term FROM post WHERE id < 3 GROUP BY term$$) r(due timestamp, t int4range) ORDER BY t;
SELECT * FROM tp_query('SELECT scale(price) FROM (SELECT DISTINCT price FROM post WHERE id < 3) x') r(digits int, t int4range) ORDER BY t;
SELECT * FROM tp_query('SELECT max(price)::text FROM post WHERE id < 3 HAVING count(*) > 0') r(price text, t int4range) ORDER BY t;
SELECT * FROM tp_query($$SELECT body ->> 'a', count(*) FROM post GROUP BY id$$) r(a text, n int8, t int4range) ORDER BY 1;
\set fields 'SELECT * FROM tp_query(''SELECT (e).key FROM (SELECT jsonb_each(body::jsonb) e FROM post) x GROUP BY e'') r(key text, t int4range)'
:fields;
SELECT error_of('EXPLAIN VERBOSE ' || :'fields');

-- Nothing fails on rows that are never together, at one instant or in one world.
CREATE TABLE bet (k text, n int, t int4range, lineage lineage);
INSERT INTO bet VALUES ('a', 1, '[0,5)', 'x:0.5'), ('b', 1, '[0,5)', '!x:0.5'), ('c', 1, '[7,9)', 'y:0.5');
SELECT * FROM tp_query('SELECT k, 10 / (SELECT count(*) FROM bet) FROM bet') r(k text, share int8, t int4range, p float8) ORDER BY 1;
SELECT count(*) FROM tp_query('SELECT 1 / (l.n - r.n) FROM bet l, bet r WHERE l.k < r.k') r(x int, t int4range, p float8);
SELECT error_of('SELECT * FROM tp_query(''SELECT 1 / (l.n - r.n) FROM bet l, bet r'') r(x int, t int4range, p float8)');
SELECT * FROM tp_timeslice(tp_query('SELECT 6 / count(*) FROM post HAVING 6 / count(*) > 0'), int4range(1, 3)) r(x int8, t int4range) ORDER BY t;
CREATE TABLE crowd AS SELECT int4range(100 * sign(i)::int, 100 * sign(i)::int + 5) AS t, lineage('e' || i, 0.5) FROM generate_series(0, 5000) i;
SELECT * FROM tp_timeslice(tp_query('SELECT count(*) FROM crowd'), 2) r(n int8, t int4range, p float8) ORDER BY n;
SELECT * FROM tp_query('SELECT count(*) FROM crowd') r(n int8, t int4range, p float8) WHERE t @> 2 ORDER BY n;

-- A child need not have its parent's NOT NULL.
CREATE TABLE parent (id int NOT NULL, t int4range);
CREATE TABLE child () INHERITS (parent);
DO $$ BEGIN
    ALTER TABLE child ALTER id DROP NOT NULL;
EXCEPTION WHEN invalid_table_definition THEN  -- from version 18 on, it must
    ALTER TABLE parent ALTER id DROP NOT NULL;
END $$;
INSERT INTO child VALUES (NULL, '[0,3)');
SELECT * FROM tp_query('SELECT id FROM post WHERE id NOT IN (SELECT id FROM parent)') r(id int, t int4range) ORDER BY 1;
SELECT * FROM tp_query('SELECT id FROM post WHERE id NOT IN (SELECT id FROM ONLY parent)') r(id int, t int4range) ORDER BY 1;

-- What must run once runs once.
SELECT n FROM tp_query('WITH once AS (SELECT random() AS x)
    SELECT count(DISTINCT x) FROM post, LATERAL (SELECT x FROM once WHERE x < id LIMIT 1) l') r(n int8, t int4range) WHERE t @> 3;
SET enable_hashjoin = off;
SET enable_mergejoin = off;
SET enable_material = off;
SELECT probability(lineage_or(lineage)) FROM (VALUES (1), (1), (1)) v(id)
    JOIN tp_distinct('SELECT id, t, tp_event(0.5) FROM post') e(id int, t int4range, lineage lineage) USING (id);
RESET enable_hashjoin;
RESET enable_mergejoin;
RESET enable_material;

-- Two local times can be the same instant.
SET timezone = 'America/New_York';
CREATE TABLE clock AS SELECT at::timestamp, int4range(0, 5) AS t FROM (VALUES ('2022-03-13 02:15'), ('2022-03-13 03:15')) v(at);
CREATE TABLE instant AS SELECT timestamptz '2022-03-13 03:15' AS at, int4range(0, 5) AS t;
SELECT * FROM tp_query('SELECT (SELECT count(*) FROM clock c WHERE c.at = i.at) FROM instant i') r(n int8, t int4range);
SELECT * FROM tp_query('SELECT n FROM instant i, LATERAL (SELECT count(*) AS n FROM clock c WHERE i.at = c.at) x') r(n int8, t int4range);

-- The names of a join's columns leave out the time.
CREATE TABLE pair AS SELECT 1 AS id, int4range(0, 5) AS t, 'z' AS w;
SELECT * FROM tp_query('SELECT a, b, c FROM (pair CROSS JOIN pair other) AS j(a, b, c)') r(a int, b text, c int, t int4range);
SELECT count(tp_create_view('fields', 'SELECT to_jsonb(u) AS j FROM pair JOIN pair other USING (id, w) AS u'));
SELECT j, t FROM fields;

-- A WITH query that nothing reads may name one that has a time.
SELECT * FROM tp_query('WITH w AS (SELECT id FROM pair)
    TABLE w UNION ALL (WITH unread AS (TABLE w) SELECT 2)') r(id int, t int4range) ORDER BY 1;

-- A few keys restrict the other side of a join, and change no row.
CREATE TABLE few AS SELECT i AS k, i % 3 AS g, int8range(0, 900) AS t FROM generate_series(5, 9) i UNION ALL SELECT NULL, 1, '[0,9)';
ANALYZE few;
CREATE FUNCTION unchanged_by_pushdown(query text) RETURNS bool LANGUAGE plpgsql AS $$
DECLARE
    digest text := format('SELECT sum(hashtext(r::text)) FROM tp_query(%L) r(x int8, t int8range, lineage lineage)', query);
    narrowed bool := EXISTS (SELECT FROM plan_of(digest) line WHERE line ~ 'on few few_\d');
    digests int8[] := '{0,0}';
    one int8;
BEGIN
    FOR i IN 1..2 LOOP
        PERFORM set_config('tpset.enable_pushdown', (i = 2)::text, true);
        EXECUTE digest INTO one;
        digests[i] := one;
    END LOOP;
    RETURN narrowed AND digests[1] = digests[2];
END $$;
SELECT unchanged_by_pushdown(query) FROM unnest(ARRAY[
    'SELECT k FROM few WHERE g < (SELECT count(*) FROM big_r WHERE big_r.k = few.k)',
    'SELECT g FROM few WHERE NOT EXISTS (SELECT FROM big_r WHERE big_r.k = few.k)',
    'SELECT x.k FROM few LEFT JOIN (SELECT k FROM big_r EXCEPT SELECT k FROM big_s) x USING (k) WHERE g = 1',
    'SELECT k FROM few WHERE g = 2 AND k NOT IN (SELECT k FROM big_s)']) query;

DROP SCHEMA meaning CASCADE;

\pset format unaligned
\pset tuples_only
\pset fieldsep '  ;  '
\pset null -
CREATE TEMP TABLE guests (guest text, city text, t int4range, l lineage);
CREATE TEMP TABLE rooms (hotel text, city varchar, t int4range, l lineage);
INSERT INTO guests VALUES ('g1', 'Bern', '[1,9)', 'g1:0.5'), ('g2', NULL, '[1,3)', 'g2:0.5');
INSERT INTO rooms VALUES ('h1', 'Bern', '[3,6)', 'h1:0.5'), ('h2', 'Bern', '[5,7)', 'h2:0.2'),
                         ('h3', NULL, '[2,4)', 'h3:0.5');
\set on '(NULL::guests, NULL::rooms, ''r.city = s.city'')'
\set list 'AS (guest text, city text, hotel text, place text, t int4range, l lineage, p float8)'

SELECT * FROM tp_semi_join:on ORDER BY guest, t;
SELECT * FROM tp_anti_join:on ORDER BY guest, t;
SELECT * FROM tp_join:on :list ORDER BY guest, hotel, t;
SELECT * FROM tp_full_join:on :list ORDER BY guest, hotel, t;
SELECT same_rows($$SELECT * FROM tp_left_join$$ || :'on' || :'list',
                 $$SELECT * FROM tp_full_join$$ || :'on' || :'list' || 'WHERE guest IS NOT NULL'),
       same_rows($$SELECT * FROM tp_right_join$$ || :'on' || :'list',
                 $$SELECT * FROM tp_full_join$$ || :'on' || :'list' || 'WHERE hotel IS NOT NULL');

-- Any Boolean expression will do. These all mean the same.
SELECT count(*), bool_and(same_rows('SELECT * FROM tp_anti_join' || :'on',
                                    format('SELECT * FROM tp_anti_join(NULL::guests, NULL::rooms, %L)', condition)))
FROM (VALUES ('s.city = r.city AND guest <> hotel'), ('lower(r.city) = lower(s.city) -- why not'),
             ('r.city >= s.city AND r.city <= s.city'), ('r.city IN (s.city, NULL)'),
             ('r.city IS NOT DISTINCT FROM s.city AND r.city IS NOT NULL'), ('(r.city, 1) = (s.city, 1)'),
             ('r.city = (SELECT s.city)'), ('r.city = s.city AND random() < 2'),
             ('r.city = s.city AND s.hotel IN (SELECT hotel FROM rooms)'),
             ('r.city = s.city AND (SELECT count(*) FROM rooms) > 0'),
             ('EXISTS (SELECT FROM rooms x WHERE x.hotel = s.hotel AND x.city = r.city)'),
             ($$to_jsonb(r) -> 'city' = to_jsonb(s) -> 'city' AND r.city IS NOT NULL$$)) v(condition);
SELECT count(*) FROM tp_semi_join(NULL::guests, NULL::rooms, 'NULL');

-- A match whose facts are all NULL looks like padding, so the two are one row.
SELECT * FROM tp_left_join($$SELECT 1, int4range(1, 5), lineage('x', 0.5)$$,
                           $$SELECT NULL::int, int4range(2, 3), lineage('y', 0.5)$$, 'true')
    AS (r int, s int, t int4range, l lineage, p float8) ORDER BY t;

-- With certain operands these are plain temporal joins.
SELECT same_rows(
    $$SELECT * FROM tp_join('SELECT product, t FROM a', 'SELECT product, t FROM c', 'r.product <= s.product')
          AS (r text, s text, t int4range)$$,
    'SELECT a.product, c.product, a.t * c.t FROM a JOIN c ON a.product <= c.product AND a.t && c.t');

-- With equal facts, semi and anti joins are intersection and difference. Both nest either way.
SELECT same_rows($$SELECT * FROM tp_anti_join(tp_distinct(NULL::big_r), tp_union(NULL::big_s, NULL::big_s), 'r.k = s.k')$$,
                 'SELECT * FROM tp_except(NULL::big_r, NULL::big_s)'),
       same_rows($$SELECT * FROM tp_union(tp_semi_join(NULL::big_r, NULL::big_s, 'r.k = s.k'), 'TABLE big_r LIMIT 0')$$,
                 'SELECT * FROM tp_intersect(NULL::big_r, NULL::big_s)');

-- Rows that only touch are no pair, however many there are.
SELECT count(*) FROM tp_join('SELECT generate_series(1, 100000), int4range(0, 5)',
                             'SELECT generate_series(1, 100000), int4range(5, 9)', 'true') AS (r int, s int, t int4range);

SELECT plan_of($$SELECT * FROM tp_anti_join(NULL::guests, NULL::rooms, 'r.city = s.city AND guest < hotel')$$, '\w');

-- A bad condition
SELECT error_of(format('SELECT * FROM tp_semi_join(NULL::guests, NULL::rooms, %L)', condition)) FROM (VALUES
    (NULL), (''), ('r.city'), ('city = city'), ('r.t && s.t'), ('true, true'), ('true FROM a'), ('true AS x'),
    ('true; DROP TABLE a'), ('true) OR (true'), ('true UNION SELECT true'), ('count(*) > 0'), ('r.city = $1'),
    ('EXISTS (SELECT FROM a FOR UPDATE)'), ('EXISTS (WITH d AS (DELETE FROM a RETURNING 1) TABLE d)')) v(condition);
SELECT * FROM tp_semi_join(NULL::guests, NULL::rooms, 'r.city = s.city AND s.stars > 3');

-- A condition over arrays, whose lengths the planner tries to estimate
SELECT * FROM tp_semi_join($$VALUES (1, int4range(0, 4)), (2, int4range(0, 4))$$, $$SELECT ARRAY[2, 3], int4range(1, 9)$$,
                           'r.column1 = ANY (s.array) AND s.array::int8[] <> ''{}''') AS (k int, t int4range);

\pset format unaligned
\pset tuples_only
\pset fieldsep '  ;  '
-- Text and canonical form
SELECT text::lineage FROM (VALUES
    ('¬(b1:0.6 ∨ a1:.3) ∧ c2:7e-1'), ('a | b & !c'), ('(c & a) & (b & a)'), ('!!a & true'),
    ('a | TRUE'), ('!true'), ('a:0.5 & !(a | b)'), ('A & a'), ('42'), ('a:1e-300'),
    ('a:0.1234567890123456789'), ('"true" | "a b" | "it''s ""x""" | "x:1"'),
    ('Größe | données | 鳥 | птица | पक्षी'), (E' \ta : 0.5\r\n& b\r\n'),
    (U&'\FEFFa\00A0&\2003b')) v(text);

-- Making and combining
SELECT lineage('a1', 0.3), lineage('a b', 1), lineage('x', '-0');
SELECT a & b, a | b, !a, !(!a), a & (!b), a & 'true', a | 'a' FROM (VALUES ('a:0.5'::lineage, 'b'::lineage)) v(a, b);
SELECT lineage_and(l), lineage_or(l), lineage_or(l) FILTER (WHERE false) IS NULL
FROM (VALUES ('c'::lineage), (NULL), ('a | b'), ('c')) v(l);
SELECT lineage_or(l) OVER (ORDER BY l) FROM (VALUES ('a'::lineage), ('b'), ('c')) v(l);
SELECT count(DISTINCT tp_event()), bool_and(tp_event()::text ~ '^e\w{21}$'), min(probability(tp_event(0.25)))
FROM generate_series(1, 1000);

-- Looking
SELECT lineage_formula('c2:0.7 & !(a1:0.3 | "b 1":0.6)');
SELECT * FROM lineage_events('b:0.25 & (a | !b)');
SELECT 'true'::lineage::jsonb, E'a:0.5 & !("x""\\\n" | b)'::lineage::jsonb;
SELECT lineage_dot('(a:0.5 | "x"" ]; evil\ &lt;") & !a');

-- Operator classes
SELECT 'a & b'::lineage = 'b & a', 'a'::lineage = 'a:0.5', 'a | (a & b)'::lineage <> 'a', 'a'::lineage < '!a';
CREATE TEMP TABLE formulas AS
    SELECT lineage('e' || i % 50, 0.5) & lineage('f' || i % 20, 0.5) AS l FROM generate_series(1, 1000) i;
SET enable_sort = off;
SELECT count(*) FROM (SELECT DISTINCT l FROM formulas) hashed;
RESET enable_sort;
SELECT count(DISTINCT l) FROM formulas;
SET enable_seqscan = off;
CREATE INDEX by_hash ON formulas USING hash (l);
SELECT count(*) FROM formulas WHERE l = 'f1:0.5 & e1:0.5';
DROP INDEX by_hash;
CREATE INDEX ON formulas (l);
SELECT count(*) FROM formulas WHERE l BETWEEN 'e1:0.5 & f1:0.5' AND 'e1:0.5 & f11:0.5';

-- A value that is compressed and out of line
CREATE TEMP TABLE wide AS SELECT lineage_or(lineage('event' || i, 0.001)) AS l FROM generate_series(1, 5000) i;
SELECT l = l::text::lineage, probability(l), 1 - 0.999::float8 ^ 5000 FROM wide;

-- Errors
SELECT error_of(format('SELECT %L::lineage', text)) FROM (VALUES
    ('a:0,3'), ('a:30%'), ('a:NaN'), ('0.3'), ('0,3'), ('a:1.5'), ('a:-0.1'), ('a:'), ('a:1e-999'), (''),
    ('été & & b'), ('a b'), ('(a'), ('a)'), ('a-1'), ('"a'), ('""'), ('“a”'), ('true:0.5'),
    ('a:0.3 | a:0.4')) v(text);
SELECT error_of($$SELECT lineage('a', 'NaN')$$);
SELECT error_of($$SELECT lineage('a', 30)$$);
SELECT error_of($$SELECT lineage('', 0.5)$$);
SELECT left(error_of($$SELECT tp_event(-1)$$), 20);
SELECT error_of($$SELECT lineage('a', 0.3) & 'b | a:0.4'$$);
SELECT error_of($$SELECT lineage_or(lineage('a', i / 10.0)) FROM generate_series(1, 2) i$$);

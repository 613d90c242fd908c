-- Inputs on which the paper's pseudocode fails. The answers follow from its definitions.
\pset format unaligned
CREATE TEMP TABLE r (f text, t int4range, l lineage);
CREATE TEMP TABLE s (LIKE r);

-- A row is still valid after its input has run out.
INSERT INTO r VALUES ('x', '[1,10)', 'r1');
INSERT INTO s VALUES ('x', '[2,3)', 's1'), ('x', '[5,6)', 's2');
SELECT * FROM tp_intersect(NULL::r, NULL::s) ORDER BY t;
SELECT * FROM tp_except(NULL::r, NULL::s) ORDER BY t;

-- The next row belongs to another fact.
TRUNCATE s;
INSERT INTO s VALUES ('y', '[5,6)', 's1');
SELECT * FROM tp_union(NULL::r, NULL::s) ORDER BY f;

-- The smaller fact goes first, whatever the start times.
TRUNCATE r, s;
INSERT INTO r VALUES ('x', '[5,6)', 'r1'), ('y', '[7,8)', 'r2');
INSERT INTO s VALUES ('y', '[1,9)', 's1');
SELECT * FROM tp_intersect(NULL::r, NULL::s);

-- Time points may be negative.
TRUNCATE r, s;
INSERT INTO r VALUES ('x', '[-5,-1)', 'r1');
INSERT INTO s VALUES ('x', '[-1,0)', 's1'), ('x', '[-7,-4)', 's2');
SELECT * FROM tp_union(NULL::r, NULL::s) ORDER BY t;

-- The paper's drawing of W(c, a ∪ b) has slips.
SELECT product, t, lineage_formula(r) AS r, lineage_formula(s) AS s
FROM tp_windows(NULL::c, tp_union(NULL::a, NULL::b)) AS (product text, t int4range, r lineage, s lineage)
ORDER BY product, t;

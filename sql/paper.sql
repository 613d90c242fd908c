-- The result tables of the paper. The first query is the first of its connection.
SELECT * FROM tp_except(NULL::c, tp_union(NULL::a, NULL::b)) ORDER BY product, t;

SELECT product, lineage_formula(lineage), t, p FROM tp_union(NULL::a, NULL::c) ORDER BY 1, t;
SELECT product, lineage_formula(lineage), t, p FROM tp_except(NULL::a, NULL::c) ORDER BY 1, t;
SELECT product, lineage_formula(lineage), t, p FROM tp_intersect(NULL::a, NULL::c) ORDER BY 1, t;

SELECT * FROM tp_windows(NULL::a, NULL::b) AS w(product text, t int4range, r lineage, s lineage)
ORDER BY product, t;

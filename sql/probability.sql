\pset format unaligned
\pset tuples_only
\pset fieldsep '  ;  '
-- Each result stands beside the arithmetic that it should equal.
SELECT probability('true'), probability('false'), probability('a:0.3 & !a'), probability('a:0.3 | !a');
SELECT probability('(r:0.3 | s:0.6) & !(r & u:0.7)'), 0.3 * (1 - 0.7) + 0.7 * 0.6;
SELECT probability('a:1e-20 | b:1e-20');
SELECT probability(!lineage_or(lineage('e' || i, 0.5))) = 2::float8 ^ -100 FROM generate_series(1, 100) i;

-- A chain fails if no two neighbours both hold, which a recurrence counts.
CREATE TEMP TABLE chain AS
    SELECT lineage_or(lineage('v' || i, 0.01) & lineage('v' || i + 1, 0.01)) AS l FROM generate_series(1, 9999) i;
WITH RECURSIVE none(n, ends_false, ends_true) AS (
    VALUES (1, 0.99::float8, 0.01::float8)
    UNION ALL SELECT n + 1, (ends_false + ends_true) * 0.99, ends_false * 0.01 FROM none WHERE n < 10000)
SELECT round(probability(l)::numeric, 10), round((1 - ends_false - ends_true)::numeric, 10)
FROM chain, none WHERE n = 10000;

-- What if
SELECT probability_given('a:0.3', 'a | b:0.5'), 0.3 / 0.65, probability_given('a:0.3', '!a');
SELECT lineage_with('a:0.3 & (b | !a)', '{"a": 0.9, "b": 0, "absent": 1}');
SELECT * FROM lineage_influence('c2:0.7 & !(a1:0.3 | b1:0.6)');
SELECT 0.7 * 0.4, -0.7 * 0.4, -0.7 * 0.7;
SELECT count(*), bool_and(abs(influence - (probability(lineage_with(l, jsonb_build_object(event, 1)))
                                         - probability(lineage_with(l, jsonb_build_object(event, 0))))) < 1e-12)
FROM chain, lineage_influence(l) WHERE event IN ('v1', 'v2', 'v5000');

-- Alternatives exclude each other, through the operations too.
CREATE TEMP TABLE forecast AS
    SELECT sky, int4range(1, 2) AS t, tp_choice('monday', '{0.2,0.3,0.5}', i::int) AS lineage
    FROM unnest('{sun,cloud,rain}'::text[]) WITH ORDINALITY v(sky, i);
SELECT sky, probability(lineage) FROM forecast;
\set sun '$$SELECT t, lineage FROM forecast WHERE sky = ''sun''$$'
\set rain '$$SELECT t, lineage FROM forecast WHERE sky = ''rain''$$'
SELECT count(*) FROM tp_intersect(:sun, :rain) AS (t int4range, p float8);
SELECT * FROM tp_union(:sun, :rain) AS (t int4range, p float8);
SELECT * FROM tp_except(:sun, :rain) AS (t int4range, p float8);
SELECT probability(!lineage_or(lineage)) FROM forecast;
SELECT probability(tp_choice('w', '{1,1e-20}', 2)), tp_choice('w', '{0,0.5}', 1),
       probability(!lineage_or(tp_choice('w', array_fill(0.1::float4, '{10}'), i)))
FROM generate_series(1, 10) i;

-- A random lineage of 1,000 events is beyond the exact method.
CREATE TEMP TABLE hard AS
    SELECT lineage_or(term) AS l FROM (
        SELECT lineage_and(CASE WHEN j % 100 = 0 THEN !event ELSE event END) AS term
        FROM generate_series(0, 4499) j,
             lineage('v' || ('x' || left(md5(j::text), 7))::bit(28)::int % 1000, 0.06) event
        GROUP BY j / 3) terms;
SET tpset.probability_mem = '32MB';
SELECT error_of('SELECT probability(l) FROM hard');
SELECT high - low <= 0.001, low > 0.1 AND high < 0.9,
       probability_approx(l, 0.01, 0.001) BETWEEN low - 0.01 AND high + 0.01,
       probability_approx(l, 0.01, 0.001, 7) = probability_approx(l, 0.01, 0.001, 7)
FROM hard, probability_bounds(l, 0.001);
SELECT error_of('SELECT probability_bounds(l, 0) FROM hard');
RESET tpset.probability_mem;
SELECT * FROM probability_bounds('a:0.5 & (!a | b:0.5)', 0);

-- Errors
SELECT error_of('SELECT ' || call) FROM (VALUES
    ($$probability('a:0.5 & b')$$), ($$probability_given('a:0.5', 'b:0.5 & !b')$$),
    ($$probability_given('a:0.5', 'b:0')$$), ($$probability_given('a:0.5', 'a:0.6')$$),
    ($$probability_bounds('a:0.5', -1)$$), ($$probability_bounds('a:0.5', 'NaN')$$),
    ($$probability_approx('a:0.5', 0, 0.1)$$), ($$probability_approx('a:0.5', 0.1, 1)$$),
    ($$probability_approx('a:0.5 & (!a | b:0.5)', 1e-9, 0.1)$$),
    ($$lineage_with('a', '[0.5]')$$), ($$lineage_with('a', '{"a": "0.5"}')$$), ($$lineage_with('a', '{"a": 2}')$$),
    ($$tp_choice('w', '{0.6,0.6}', 1)$$), ($$tp_choice('w', '{0.5}', 2)$$), ($$tp_choice('w', '{0.5,NULL}', 1)$$),
    ($$tp_choice('w', '{-0.5,0.5}', 2)$$), ($$tp_choice('w', '{{0.5},{0.5}}', 1)$$),
    ($$tp_choice('w', '{0.5,0.5}', 1) | tp_choice('w', '{0.4,0.6}', 2)$$)) v(call);

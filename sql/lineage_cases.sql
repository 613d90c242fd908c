-- The lineages that ordinary queries make. Each right value comes from a closed form, and the
-- grid's from a pass over its rows' states.
\pset format unaligned
\pset tuples_only
\pset fieldsep '  ;  '
CREATE FUNCTION pg_temp.near(actual float8, expected float8) RETURNS text
    RETURN CASE WHEN abs(actual - expected) / abs(expected) <= 1e-9 THEN 'right' ELSE actual || ' for ' || expected END;

-- Nothing underflows on the way.
SELECT pg_temp.near(probability_given('q:1e-50', 'a:1e-140 & b:1e-140 | a & c:1e-140 | b & c'), 1e-50);
SELECT pg_temp.near(probability_given('!cause:0.3', lineage_and(CASE WHEN i <= fired THEN fires ELSE !fires END)),
                    1 / (1 + 3 / 7.0 * 9::float8 ^ (2 * fired - sensors)))
FROM (VALUES (330, 500), (280, 560)) v(fired, sensors), generate_series(1, sensors) i, lineage('cause', 0.3) cause,
     LATERAL (SELECT (cause & lineage('hit' || i, 0.9)) | ((!cause) & lineage('noise' || i, 0.1))) x(fires)
GROUP BY fired, sensors;
SELECT pg_temp.near(probability_log(lineage_and(lineage('e' || i, 1e-300))), 10000 * ln(1e-300::float8)),
       pg_temp.near(probability_log(lineage_and(lineage('e' || i, 1e-300) | lineage('e' || i + 1, 1e-300))),
                    5000 * ln(1e-300::float8))
FROM generate_series(1, 10000) i;
SELECT probability_log('true'), probability_log('a:0.5 & !a'), probability_log('!(a:1e-100 & b:1e-100)');
SELECT low, high > 0 FROM probability_bounds('a:1e-200 & b:1e-200', 0.1);

-- Joins take little memory, however many terms they make.
SET tpset.probability_mem = '4MB';
SELECT pg_temp.near(probability(lineage_or(lineage('a' || i, 0.005) & lineage('b' || j, 0.005))), 0.400742399473679)
FROM generate_series(1, 200) i, generate_series(1, 200) j;
SELECT pg_temp.near(probability(lineage_or(lineage('a' || i, 1 / 300.0) & lineage('a' || j, 1 / 300.0))), 0.264240775889355)
FROM generate_series(1, 300) i, generate_series(1, 300) j WHERE i < j;
SELECT pg_temp.near(probability(lineage_or(lineage(format('a%s_%s', k, i), 0.01) & lineage(format('b%s_%s', k, j), 0.01))),
                    0.936419713132107)
FROM generate_series(1, 300) k, generate_series(1, 10) i, generate_series(1, 10) j;

-- Rows that are alternatives of choices: two of the four of each.
CREATE TEMP VIEW chosen AS
    SELECT side, tp_choice(side || c, '{0.01,0.3,0.02,0.4}', i) AS l
    FROM unnest('{a,b}'::text[]) side, generate_series(1, 40) c, unnest('{1,3}'::int[]) i;
SELECT pg_temp.near(probability(lineage_or(a.l & b.l)), (1 - 0.97 ^ 40) ^ 2)
FROM chosen a, chosen b WHERE a.side = 'a' AND b.side = 'b';

-- Results that are fed back in.
WITH RECURSIVE rounds(n, l) AS (
    SELECT 0, lineage('start', 0.5)
    UNION ALL
    SELECT n + 1, (l & lineage('a' || n, 0.7)) | (l & lineage('b' || n, 0.6)) FROM rounds WHERE n < 100)
SELECT pg_temp.near(probability(l), 0.5 * 0.88::float8 ^ 100), pg_column_size(l) < 5000 FROM rounds WHERE n = 100;
WITH RECURSIVE steps(n, l) AS (
    SELECT 0, lineage('start', 0.5)
    UNION ALL
    SELECT n + 1, (l & lineage('stay' || n, 0.6)) | ((!l) & lineage('enter' || n, 0.2)) FROM steps WHERE n < 1000)
SELECT n, pg_temp.near(probability(l), 1 / 3.0 + 0.4 ^ n / 6) FROM steps WHERE n IN (5, 15, 1000);
RESET tpset.probability_mem;

CREATE FUNCTION pg_temp.way_through(n int, p float8) RETURNS lineage LANGUAGE plpgsql AS $$
DECLARE reached lineage[] := '{true}' || array_fill('false'::lineage, ARRAY[n - 1]);
BEGIN
    FOR i IN 1..n LOOP FOR j IN 1..n LOOP
        IF i > 1 THEN reached[j] := reached[j] & lineage(format('down%s_%s', i, j), p); END IF;
        IF j > 1 THEN reached[j] := reached[j] | (reached[j - 1] & lineage(format('right%s_%s', i, j), p)); END IF;
    END LOOP; END LOOP;
    RETURN reached[n];
END $$;
SELECT pg_temp.near(probability(pg_temp.way_through(14, 0.7)), 0.575869893785223);

-- Tangled and rare. By inclusion and exclusion it lies between 3.8193e-07 and 3.82e-07.
CREATE TEMP TABLE rare AS
    SELECT lineage_or(lineage('a' || i, 1e-5) & lineage('b' || (7 * i * i + 13 * k * k * k + i * k) % 211, 1e-5)) AS l
    FROM generate_series(1, 200) i, generate_series(1, 20) k;
SELECT probability_estimate(l, 0.01, 1e-6) BETWEEN 0.99 * 3.82e-07 AND 1.01 * 3.8193e-07,
       probability_estimate(l, 0.01, 1e-6, 7) = probability_estimate(l, 0.01, 1e-6, 7),
       probability_estimate(l & 'x:1e-200', 0.01, 1e-6) BETWEEN 0.99 * 3.82e-207 AND 1.01 * 3.8193e-207
FROM rare;
SELECT probability_estimate('a:0.5 & !a', 0.1, 0.1), probability_estimate('true', 0.1, 0.1);
SELECT error_of($$SELECT probability_estimate('a:0.5', 1, 0.1)$$);
SELECT error_of($$SELECT probability_estimate('a:0.5', 0.1, 'NaN')$$);
SET tpset.probability_mem = '4MB';
SELECT error_of('SELECT probability(l) FROM rare');
RESET tpset.probability_mem;

-- Counts.
SELECT pg_temp.near(probability(lineage_at_least(5000, lineage('a' || i, 0.5))), 0.503989323069691),
       pg_temp.near(probability_log(lineage_at_least(9999, lineage('a' || i, 0.5))), ln(10001) - 10000 * ln(2))
FROM generate_series(1, 10000) i;

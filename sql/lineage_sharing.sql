-- Shared parts, counts and choices.
\pset format unaligned
\pset tuples_only
\pset fieldsep '  ;  '
-- A count skips NULLs, and counts a repeat twice.
SELECT k, lineage_at_least(k, l), probability(lineage_at_least(k, l))
FROM generate_series(-1, 6) k, unnest('{a:0.5,b:0.5,a:0.5,c:0.5,true,false,NULL}'::lineage[]) l
GROUP BY k ORDER BY k;
SELECT lineage_at_least(2, l) OVER (ORDER BY l) FROM unnest('{a,b,c}'::lineage[]) l;
SELECT lineage_at_least(1, NULL) IS NULL;
SELECT error_of($$SELECT lineage_at_least(NULL, 'a')$$);
SELECT error_of($$SELECT lineage_at_least(i, 'a') FROM generate_series(1, 2) i$$);
SELECT error_of($$SELECT lineage_at_least(2, lineage('a', i / 10.0)) FROM generate_series(1, 3) i$$);

-- Every function takes one.
\set count '''at_least(3, 2 * a:0.5, b:0.5, !c:0.5)''::lineage'
SELECT lineage_formula(:count), :count::jsonb, lineage_send(:count), lineage_with(:count, '{"a": 1}');
SELECT lineage_dot(:count);
SELECT * FROM lineage_influence(:count);
SELECT probability_given('b:0.5', :count), probability_bounds(:count, 0), round(probability_approx(:count, 0.01, 0.001) * 8);

-- A small formula is written as a tree unless the setting says otherwise.
\set twice '''$5 = a:0.5 | b; $5 & c | !$5 & d''::lineage'
SELECT :twice, :twice::jsonb;
SET tpset.lineage_output = shared;
SELECT :twice, :twice::jsonb, lineage_formula(:twice);
RESET tpset.lineage_output;

-- The tree of round 12 is still written out. That of round 300 has no end.
CREATE TEMP TABLE rounds AS
    WITH RECURSIVE steps(n, l) AS (
        SELECT 0, lineage('start', 0.5)
        UNION ALL
        SELECT n + 1, (l & lineage('stay' || n, 0.6)) | ((!l) & lineage('enter' || n, 0.2)) FROM steps WHERE n < 300)
    SELECT * FROM steps WHERE n IN (3, 12, 300);
CREATE TEMP VIEW forms AS
    SELECT n, pg_column_size(l) < 50 * n + 300 AS is_small, l::text LIKE '$1 = %' AS text_is_shared,
           get_byte(lineage_send(l), 0) AS version, l::jsonb ? 'parts' AS json_is_shared,
           l::text::lineage = l AS round_trips, (SELECT count(*) FROM lineage_events(l)) AS events
    FROM rounds ORDER BY n;
TABLE forms;
SET tpset.lineage_output = shared;
TABLE forms;
RESET tpset.lineage_output;
SELECT count(DISTINCT l), count(DISTINCT lineage_hash(l)) FROM (TABLE rounds UNION ALL SELECT n, l & l FROM rounds) x;
SELECT event, influence FROM rounds, lineage_influence(l) WHERE n = 300 AND event IN ('stay299', 'enter298') ORDER BY 1;

-- This cast hands over the bytes of version 1 as if they came from disk.
BEGIN;
CREATE CAST (bytea AS lineage) WITHOUT FUNCTION;
SELECT old = l, lineage_hash_extended(old, 7) = lineage_hash_extended(l, 7), old::text = l::text,
       pg_column_size(old) > 100000, pg_column_size(old & 'true') < 1000, probability(old) = probability(l)
FROM rounds, LATERAL (SELECT lineage_send(l)::lineage) x(old) WHERE n = 12;
ROLLBACK;

-- A long name is stored once, though 1.0 could not hold this.
SELECT pg_column_size(lineage_or(lineage(repeat('x', 1000000), 0.5) & lineage('e' || i, 0.5))) < 1100000
FROM generate_series(1, 300) i;

-- The aggregates run in parallel workers.
CREATE TEMP VIEW sums AS
    SELECT k % 3, lineage_and(lineage), lineage_or(lineage), lineage_at_least(7, lineage) FROM big_r GROUP BY 1;
CREATE TEMP TABLE alone AS TABLE sums;
SET max_parallel_workers_per_gather = 2;
SET parallel_setup_cost = 0;
SET parallel_tuple_cost = 0;
SET min_parallel_table_scan_size = 0;
SELECT count(*) FROM plan_of('TABLE sums') line WHERE line ~ 'Partial|Finalize';
SELECT same_rows('TABLE sums', 'TABLE alone');
RESET max_parallel_workers_per_gather;

-- Their state travels between servers as text.
SELECT '8 2 1 5:a:0.5 5:b & c '::lineage_state, lineage_result('8 2 1 5:a:0.5 5:b & c ');
SELECT error_of(format('SELECT %L::lineage_state', text)) FROM unnest('{"","7 0 0 ","6 0 1 ","6 0 0 9:a ","6 0 0 -1:a "}'::text[]) text;
SELECT error_of($$SELECT lineage_or_add('6 0 0 ', 'a')$$);

-- A table of forecasts becomes exclusive rows, whatever the frame.
CREATE TEMP TABLE forecasts (day text, weather text, p float8);
INSERT INTO forecasts VALUES ('mon', 'sun', 0.4), ('mon', 'fog', 0.2), ('mon', 'rain', 0.3), ('tue', 'sun', 1), ('tue', 'fog', 0);
SELECT day, weather, tp_choice(day, p) OVER w, probability(tp_choice(day, p) OVER (w ROWS CURRENT ROW))
FROM forecasts WINDOW w AS (PARTITION BY day ORDER BY weather) ORDER BY 1, 2;
SELECT bool_and(l = tp_choice('c', ps, i))
FROM (SELECT i, tp_choice('c', i / 600000.0) OVER w AS l,
             array_agg(i / 600000.0) OVER (w ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING)::float8[] AS ps
      FROM generate_series(1, 1000) i WINDOW w AS (ORDER BY i)) x;
SELECT error_of('SELECT tp_choice(day, p) OVER (PARTITION BY day) FROM forecasts');
SELECT error_of('SELECT tp_choice(day, p) OVER (PARTITION BY day ORDER BY length(weather)) FROM forecasts');
SELECT error_of('SELECT tp_choice(day, p) OVER (ORDER BY day, weather) FROM forecasts');
SELECT error_of($$SELECT tp_choice('all', p) OVER (ORDER BY day, weather) FROM forecasts$$);
SELECT error_of('SELECT tp_choice(day, nullif(p, 0)) OVER (PARTITION BY day ORDER BY weather) FROM forecasts');

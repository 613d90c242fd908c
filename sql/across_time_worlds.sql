-- The calls that look across time, against their definitions in each of 16 worlds. Each key is a
-- case of its own. A fact's instants in one world are compared as a multirange, so none is missed.
\pset format unaligned
\pset tuples_only
\pset fieldsep '  ;  '
SET jit = off;

CREATE TEMP TABLE worlds AS
    SELECT w, lineage_and(CASE WHEN w >> bit & 1 = 1 THEN event ELSE !event END) AS world
    FROM generate_series(0, 15) w,
         (VALUES (0, 'a:0.2'::lineage), (1, 'b:0.5'), (2, 'c:0.7'), (3, 'd:0.9')) events (bit, event)
    GROUP BY w;
CREATE FUNCTION pg_temp.worlds_of(l lineage) RETURNS SETOF int LANGUAGE sql STABLE
    AS 'SELECT w FROM worlds WHERE probability_given(l, world) > 0.5';

-- Events recur, the three with c and d exclude each other, and some rows are certain or impossible.
CREATE TEMP TABLE formulas AS
    SELECT n - 1 AS n, l, ARRAY(SELECT pg_temp.worlds_of(l)) AS holds_in
    FROM unnest('{a:0.2, b:0.5, c:0.7, d:0.9, !a:0.2, !c:0.7 & d:0.9, !c:0.7 & !d:0.9, a:0.2 | b:0.5,
                  true, true, yes:1, no:0}'::lineage[]) WITH ORDINALITY f (l, n);
CREATE FUNCTION pg_temp.dice(seed int, sides int) RETURNS int IMMUTABLE RETURN abs(hashint4(seed) % sides);

-- Makes r and s. `point` turns a number n from 0 to 23 into a point.
CREATE PROCEDURE pg_temp.draw(type text, point text) LANGUAGE plpgsql AS $$
DECLARE
    subtype regtype := (SELECT rngsubtype FROM pg_range WHERE rngtypid = type::regtype);
    has_infinity bool := subtype::text ~ 'date|timestamp|numeric|double';
BEGIN
    SET LOCAL client_min_messages = warning;
    DROP TABLE IF EXISTS r, s, drawn;
    EXECUTE format($q$
        CREATE TEMP TABLE drawn AS
        SELECT id, id %% 40 AS k, pg_temp.dice(id + 1000, 5) / 3 AS v, l, holds_in, at,
               %1$s(CASE pg_temp.dice(id + 2000, 30) WHEN 0 THEN NULL WHEN 1 THEN %4$s ELSE at END,
                    CASE pg_temp.dice(id + 3000, 30) WHEN 0 THEN NULL WHEN 1 THEN %5$s ELSE stop END,
                    (ARRAY['[)', '[)', '[)', '[]', '(]', '()'])[1 + pg_temp.dice(id + 4000, 6)]) AS t
        FROM generate_series(1, 600) id JOIN formulas f ON f.n = pg_temp.dice(id + 5000, 12),
             LATERAL (SELECT min((%2$s)::%3$s), max((%2$s)::%3$s)
                      FROM (VALUES (0), (pg_temp.dice(id + 6000, 6))) x (length),
                           LATERAL (SELECT pg_temp.dice(id, 19) + length) y (n)) bounds (at, stop)
    $q$, type, point, subtype, CASE WHEN has_infinity THEN $i$'-infinity'$i$ ELSE 'at' END,
         CASE WHEN has_infinity THEN $i$'infinity'$i$ ELSE 'stop' END);
    CREATE TEMP TABLE r AS SELECT k, v, t, l, 0.0::float8 AS p FROM drawn;
    CREATE TEMP TABLE s AS SELECT k, id % 7 AS u, t, l FROM drawn WHERE id > 360;
    ANALYZE drawn, r, s;
END $$;

-- `call` gives k, v, u, t, l and p, and `definition` w, k, v, u and t. The verdict is "ok" if they
-- agree: row for row, or if the call merges, at each instant.
CREATE FUNCTION pg_temp.verdict(call text, definition text, merges bool, instants text) RETURNS text
LANGUAGE plpgsql AS $$
DECLARE
    compared text := format(CASE WHEN merges THEN 'SELECT w, k, v, u, range_agg(t * %2$s) FROM %1$s WHERE t && %2$s GROUP BY 1, 2, 3, 4'
                                 ELSE 'SELECT w, k, v, u, t * %2$s FROM %1$s WHERE t && %2$s' END, '%s', instants);
    verdict text;
BEGIN
    EXECUTE format($q$
        WITH result AS MATERIALIZED (%s),
             truth AS MATERIALIZED (SELECT l, pg_temp.worlds_of(l) AS w FROM result GROUP BY l),
             found AS (SELECT * FROM result JOIN truth USING (l)),
             wanted AS MATERIALIZED (%s),
             a AS (%s), b AS (%s)
        SELECT coalesce(
            (SELECT 'lacks ' || x FROM (TABLE b EXCEPT ALL TABLE a) x LIMIT 1),
            (SELECT 'invents ' || x FROM (TABLE a EXCEPT ALL TABLE b) x LIMIT 1),
            (SELECT 'has a bad p in ' || x FROM result x WHERE p = 0 OR abs(p - probability(l)) > 1e-12 LIMIT 1),
            (SELECT 'has no instant in ' || x FROM result x WHERE NOT t && %s LIMIT 1),
            (SELECT 'does not merge ' || x FROM result x JOIN result y USING (k, v)
             WHERE %L AND x.t < y.t AND (x.t && y.t OR x.t -|- y.t AND x.l = y.l) LIMIT 1),
            CASE WHEN EXISTS (TABLE b) THEN 'ok' ELSE 'has no rows' END)
    $q$, call, definition, format(compared, 'found'), format(compared, 'wanted'), instants, merges) INTO verdict;
    RETURN verdict;
END $$;

CREATE FUNCTION pg_temp.check(type text, point text, distance text, zone text DEFAULT 'UTC')
RETURNS TABLE (call text, verdict text) LANGUAGE plpgsql AS $$
DECLARE
    subtype regtype := (SELECT rngsubtype FROM pg_range WHERE rngtypid = type::regtype);
    instants text := format(CASE WHEN subtype::text ~ 'date|timestamp|numeric|double'
                                 THEN $i$%s('-infinity', 'infinity', '()')$i$ ELSE '%s(NULL, NULL)' END, type);
    -- The range t with these added to its bounds.
    moved text := format($m$CASE WHEN (lower(t) %%1$s)::%2$s > (upper(t) %%2$s)::%2$s THEN 'empty'
        ELSE %1$s((lower(t) %%1$s)::%2$s, (upper(t) %%2$s)::%2$s, CASE WHEN lower_inc(t) THEN '[' ELSE '(' END ||
                  CASE WHEN upper_inc(t) THEN ']' ELSE ')' END) END$m$, type, subtype);
    plus text := '+ ' || distance;
    minus text := '- ' || distance;
    rows text := '(SELECT *, unnest(holds_in) AS w FROM drawn) x WHERE NOT isempty(t)';
    stretches text := format('(SELECT w, k, v, unnest(range_agg(t)) AS t FROM %s GROUP BY 1, 2, 3) y', rows);
    states text := $s$
        SELECT w, k, v, 0 AS u, %1$s(at, least(next, (at %2$s)::%3$s)) AS t
        FROM (SELECT *, min(at) OVER (PARTITION BY w, k ORDER BY at GROUPS BETWEEN 1 FOLLOWING AND 1 FOLLOWING) AS next
              FROM (SELECT *, unnest(holds_in) AS w FROM drawn) x) y$s$;
    nearest text := $n$
        WITH x AS (SELECT *, unnest(holds_in) AS w FROM drawn WHERE t && %3$s),
             pairs AS (SELECT r.w, r.id, s.id %% 7 AS u, r.t && s.t AS overlap,
                              nullif(upper(r.t * s.t), upper(%3$s)) - nullif(lower(r.t * s.t), lower(%3$s)) AS length,
                              CASE WHEN NOT r.t && s.t THEN least(upper(r.t), upper(s.t)) END AS stop,
                              CASE WHEN NOT r.t && s.t THEN greatest(lower(r.t), lower(s.t)) END AS start
                       FROM x r JOIN x s ON r.w = s.w AND r.k = s.k AND r.id <= 360 AND s.id > 360 AND %2$s),
             ranked AS (SELECT *, rank() OVER (PARTITION BY w, id ORDER BY overlap DESC, length DESC, start - stop)
                        FROM pairs WHERE overlap OR start <= stop %1$s)
        SELECT w, k, v, u, t FROM x LEFT JOIN (SELECT * FROM ranked WHERE rank = 1) best USING (w, id) WHERE id <= 360$n$;
    line record;
    period text;
BEGIN
    PERFORM set_config('timezone', zone, true);
    CALL pg_temp.draw(type, point);
    EXECUTE format('SELECT quote_literal(%1$s(min(at), max(at))) || ''::%1$s'' FROM (SELECT DISTINCT at FROM drawn ORDER BY 1 OFFSET 8 LIMIT 4) x', type)
        INTO period;
    FOR line IN SELECT * FROM (VALUES
        ('shift', format('tp_shift(NULL::r, %s)', distance), false,
         format('SELECT w, k, v, 0 AS u, %s AS t FROM %s', format(moved, plus, plus), rows)),
        ('shift back', format('tp_shift(NULL::r, -%s)', distance), false,
         format('SELECT w, k, v, 0 AS u, %s AS t FROM %s', format(moved, minus, minus), rows)),
        ('widen', format('tp_widen(NULL::r, %1$s, %1$s)', distance), false,
         format('SELECT w, k, v, 0 AS u, %s AS t FROM %s', format(moved, minus, plus), rows)),
        ('narrow', format('tp_widen(NULL::r, -%s, ''0'')', distance), false,
         format('SELECT w, k, v, 0 AS u, %s AS t FROM %s', format(moved, plus, ''), rows)),
        ('held', format('tp_held(NULL::r, %s)', distance), true,
         format('SELECT w, k, v, 0 AS u, %s AS t FROM %s', format(moved, plus, ''), stretches)),
        ('lasting', format('tp_lasting(NULL::r, %s)', distance), true,
         format('SELECT w, k, v, 0 AS u, t FROM %s WHERE (lower(t) %s <= upper(t)) IS NOT FALSE', stretches, plus)),
        ('states', $c$tp_states('SELECT k, v, at, l FROM drawn', 'at', 'k')$c$, true,
         format(states, type, '+ nullif(' || distance || ', ' || distance || ')', subtype)),
        ('states, at most', format($c$tp_states('SELECT k, at, v, l FROM drawn', 'at', 'k', %s)$c$, distance), true,
         format(states, type, plus, subtype)),
        ('nearest', format($c$tp_nearest('SELECT k, v, t, l FROM drawn WHERE id <= 360', NULL::s, 'r.k = s.k', %s)$c$, distance),
         false, format(nearest, plus, 'true', instants)),
        ('nearest, if', format($c$tp_nearest('SELECT k, v, t, l FROM drawn WHERE id <= 360', NULL::s, 'r.k = s.k AND u %% 3 > v', %s)$c$, distance),
         false, format(nearest, plus, 's.id % 7 % 3 > r.v', instants))
    ) v (name, call, merges, definition) WHERE (name !~ 'states' OR type !~ 'pg_temp') AND (name, distance) <> ('states, at most', '0') LOOP
        DECLARE
            columns text := format(CASE WHEN line.name ~ 'nearest' THEN 'AS (k int, v int, s_k int, u int, t %s, l lineage, p float8)'
                                        WHEN line.name ~ 'states' THEN 'AS (k int, v int, t %s, l lineage, p float8)' ELSE '' END, type);
            query text := format('SELECT k, v, %s AS u, t, l, p FROM %%s %s', CASE WHEN line.name ~ 'nearest' THEN 'u' ELSE '0' END, columns);
        BEGIN
            call := line.name;
            verdict := pg_temp.verdict(format(query, line.call), line.definition, line.merges, instants);
            -- A slice and a filter on the time read less, and must not show it.
            IF verdict = 'ok' AND same_rows(
                format(query, format('tp_timeslice(%s, %s)', line.call, period)),
                format('SELECT k, v, u, t * %1$s, l, p FROM (%2$s OFFSET 0) x WHERE t && %1$s', period,
                       format(query, format('tp_distinct(%s)', line.call)))) IS NOT TRUE THEN
                verdict := 'is sliced wrongly';
            ELSIF verdict = 'ok' AND same_rows(
                format('%s WHERE t && %s AND v = 0', format(query, line.call), period),
                format('SELECT * FROM (%s OFFSET 0) x WHERE t && %s AND v = 0', format(query, line.call), period)) IS NOT TRUE THEN
                verdict := 'is filtered wrongly';
            END IF;
            RETURN NEXT;
        END;
    END LOOP;
END $$;

CREATE TYPE pg_temp.floats AS RANGE (subtype = float8);
CREATE TYPE pg_temp.spans AS RANGE (subtype = interval);

-- A month takes the evenings of the last days of January past the next mornings, and a day takes
-- 02:30 past 03:00 when the clocks go forward.
SELECT type, distance, count(*) FILTER (WHERE verdict = 'ok'), string_agg(call || ' ' || verdict, E'\n') FILTER (WHERE verdict <> 'ok')
FROM (VALUES
    (1, 'int4range', 'n - 12', '3', 'UTC'),
    (2, 'int8range', 'n * 3000000000', '0', 'UTC'),
    (3, 'numrange', '(n - 12) * 0.25', '0.75', 'UTC'),
    (4, 'pg_temp.floats', 'n / 2.0', '1.25', 'UTC'),
    (5, 'daterange', $$date '1999-12-20' + n$$, '4', 'UTC'),
    (6, 'daterange', $$date '2024-01-28' + n % 5 + n / 5 * 29$$, $$interval '1 month'$$, 'UTC'),
    (7, 'tsrange', $$timestamp '1999-01-29' + n % 8 * interval '9 hours' + n / 8 * interval '29 days'$$, $$interval '1 month'$$, 'UTC'),
    (8, 'tstzrange', $$timestamptz '2024-03-30 01:20' + n % 8 * interval '20 min' + n / 8 * interval '23:40'$$, $$interval '1 day'$$, 'Europe/Zurich'),
    (9, 'tstzrange', $$timestamptz '2024-04-06 00:00' + n * interval '4 hours'$$, $$interval '12 hours'$$, 'Australia/Lord_Howe'),
    (10, 'pg_temp.spans', $$n * interval '1 hour'$$, $$interval '3 hours'$$, 'UTC')
) line (n, type, point, distance, zone), pg_temp.check(type, point, distance, zone)
GROUP BY n, type, distance ORDER BY n;

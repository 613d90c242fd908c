-- Random changes under random views. After each, every table must have its view's rows, and a
-- refresh must have written no more rows than differed. CALL trials(seed, views, changes).
--
-- Every relation has the facts k and v. Rows are short and time is long, so that a region which is
-- too small shows. Probabilities are powers of two, so that no rounding does.

CREATE FUNCTION dice(n int) RETURNS int LANGUAGE sql RETURN floor(random() * n);
CREATE FUNCTION one_of(VARIADIC choices text[]) RETURNS text LANGUAGE sql RETURN choices[1 + dice(cardinality(choices))];

-- The type of time in this trial: a point or a distance is its format of a small number.
CREATE TABLE clock (range text, point text, distance text);
CREATE TABLE clocks AS SELECT * FROM (VALUES
    ('int4range', '(%s)', '%s'),
    ('int8range', '(%s + 9000000000000000000)', '%s'),
    ('numrange', '(%s / 3.0 - 20)', '%s / 3.0'),
    ('daterange', '(date ''2024-01-01'' + %s)', '%s'),
    ('tstzrange', '(timestamptz ''2024-02-01 00:00+00'' + %s * interval ''1 day'')', '%s * interval ''1 day''')
) v(range, point, distance);

CREATE FUNCTION distance(n int) RETURNS text LANGUAGE sql RETURN (SELECT format(distance, n) FROM clock);

CREATE FUNCTION period(longest int DEFAULT 12) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    start int := dice(120);
    kind int := dice(40);
BEGIN
    RETURN (SELECT format('%s(%s, %s, %L)', range, CASE WHEN kind = 0 THEN 'NULL' ELSE format(point, start) END,
                          CASE WHEN kind = 1 THEN 'NULL' ELSE format(point, start + dice(longest)) END,
                          one_of('[)', '[)', '[]', '(]', '()')) FROM clock);
END $$;

CREATE FUNCTION fact() RETURNS text LANGUAGE sql RETURN one_of('1', '1', '1', '2', '2', '3', 'NULL::int');
CREATE SEQUENCE ids;

-- Only a has a lineage, so that most of SQL is allowed over the others.
CREATE FUNCTION new_rows(target text, n int) RETURNS text LANGUAGE sql RETURN (
    SELECT string_agg(format('(%s, %s, %s%s)', fact(), fact(), period(),
        CASE WHEN target = 'a' THEN format(', %L::lineage', one_of('true', 'x:0.5', 'false', 'e' || nextval('ids') || ':0.5',
                                                                    'e' || nextval('ids') || ':0.25')) END), ', ')
    FROM generate_series(1, n));

CREATE FUNCTION condition(r text, s text) RETURNS text LANGUAGE sql RETURN format(one_of(
    '%s.k = %s.k', '%s.k = %s.k', '%s.k = %s.v', '%1$s.k = %2$s.k AND %1$s.v < %2$s.v', '%s.k IS NOT DISTINCT FROM %s.k',
    '%s.v < %s.v', '%1$s.k = %2$s.k OR %1$s.v = %2$s.v', '%s.k = %s.k + 1', '%1$s.v = %2$s.v AND %1$s.k = %2$s.k'), r, s);

CREATE FUNCTION operand(depth int) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    RETURN CASE WHEN depth > 0 AND dice(3) > 0 THEN call(depth - 1)
                WHEN dice(4) > 0 THEN 'NULL::' || one_of('a', 'a', 'b', 'c')
                ELSE quote_literal(one_of('SELECT v AS k, k AS v, t FROM b', 'TABLE b UNION ALL TABLE c', 'TABLE swapped',
                    'SELECT k, names.v, t FROM b JOIN names USING (k)', 'SELECT k, max(v) OVER (PARTITION BY k) AS v, t FROM b',
                    'SELECT k, v, t FROM c WHERE v IN (SELECT v FROM b WHERE b.k = 3)', 'SELECT k, b.v, c.t FROM b JOIN c USING (k) WHERE b.v = 3',
                    'SELECT b.k, c.v, b.t FROM b LEFT JOIN c ON b.t -|- c.t')) END;
END $$;

CREATE FUNCTION call(depth int) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    r text := operand(depth);
BEGIN
    RETURN CASE dice(12)
        WHEN 0 THEN format('tp_episodes(%s, %s)', r, distance(dice(8)))
        WHEN 1 THEN format('tp_%s(%s, %s)', one_of('episodes', 'held', 'lasting'), r, distance(dice(8)))
        WHEN 2 THEN format('tp_shift(%s, %s)', r, distance(dice(30) - 15))
        WHEN 3 THEN format('tp_widen(%s, %s, %s)', r, distance(dice(12) - 3), distance(dice(12) - 3))
        WHEN 4 THEN format('tp_timeslice(%s, %s)', r, period(90))
        WHEN 5 THEN format('tp_distinct(%s)', r)
        WHEN 6 THEN format('tp_%s(%s, %s, %L)', one_of('sometime', 'never', 'throughout'), r, operand(depth), condition('r', 's'))
        WHEN 7 THEN format('tp_%s_join(%s, %s, %L)', one_of('semi', 'anti'), r, operand(depth), condition('r', 's'))
        WHEN 8 THEN format('tp_query(%L)', query(depth))
        ELSE format('tp_%s(%s, %s)', one_of('union', 'intersect', 'except'), r, operand(depth)) END;
END $$;

-- An item in FROM of a query.
CREATE FUNCTION item(depth int) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    c clock := (SELECT clock FROM clock);
BEGIN
    RETURN CASE dice(CASE WHEN depth > 0 THEN 20 ELSE 9 END)
        WHEN 0 THEN one_of('swapped', 'names', 'shared', 'lower_view', 'lower_table')
        WHEN 1 THEN format('(SELECT k, v, %s(lower(t) - %s, upper(t) + %s) AS t FROM b WHERE NOT isempty(t))',
                           c.range, distance(dice(6)), distance(dice(6)))
        WHEN 2 THEN format('tp_states(%L, ''at'', %L%s)', 'SELECT k, v, lower(t) AS at FROM c WHERE lower(t) IS NOT NULL',
                           one_of('k', '', 'k, v'), one_of('', ', ' || distance(1 + dice(9))))
        WHEN 3 THEN 'a' WHEN 4 THEN 'a' WHEN 5 THEN 'b' WHEN 6 THEN 'b' WHEN 7 THEN 'c' WHEN 8 THEN 'c'
        WHEN 9 THEN call(depth - 1) WHEN 10 THEN call(depth - 1) WHEN 11 THEN call(depth - 1)
        WHEN 12 THEN format('(SELECT k, s_v AS v FROM tp_nearest(%s, %s, %L, %s) n)',
                            operand(depth - 1), operand(depth - 1), condition('r', 's'), distance(dice(12)))
        ELSE '(' || query(depth - 1) || ')' END;
END $$;

CREATE FUNCTION query(depth int) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    RETURN format(one_of(
        'SELECT k, v FROM %1$s r',
        'SELECT v AS k, 1 AS v FROM %1$s r WHERE k < 3',
        'SELECT k, v FROM %1$s r WHERE NOT t @> (SELECT min(lower(t)) FROM swapped WHERE k = 3)',
        'SELECT k, (t << ' || period() || ')::int AS v FROM %1$s r',
        'SELECT r.k, s.v FROM %1$s r JOIN %2$s s ON %3$s',
        'SELECT s.k, r.v FROM %1$s r JOIN %2$s s ON %3$s',
        'SELECT ' || one_of('r.k, s.v', 's.k, r.v') || ' FROM %1$s r ' || one_of('LEFT', 'RIGHT', 'FULL') || ' JOIN %2$s s ON %3$s',
        'SELECT k, r.v FROM %1$s r FULL JOIN %2$s s USING (k)',
        'SELECT k, v FROM %1$s r WHERE ' || one_of('', 'NOT') || ' EXISTS (SELECT FROM %2$s s WHERE %3$s)',
        'SELECT k, v FROM %1$s r WHERE k ' || one_of('IN', 'NOT IN', '> ALL') || ' (SELECT k FROM %2$s s)',
        'SELECT k, (SELECT count(*)::int FROM %2$s s WHERE %3$s) AS v FROM %1$s r',
        'SELECT r.k, s.v FROM %1$s r, LATERAL (SELECT max(v) AS v FROM %2$s s WHERE %3$s) s',
        'SELECT k, v FROM %1$s r ' || one_of('UNION', 'UNION ALL', 'EXCEPT', 'INTERSECT', 'EXCEPT ALL', 'INTERSECT ALL')
            || ' SELECT ' || one_of('k, v', 'v, k') || ' FROM %2$s s',
        'SELECT k, ' || one_of('count(*)', 'min(v)', 'sum(v)') || '::int AS v FROM %1$s r GROUP BY k',
        'SELECT k, v FROM %1$s r GROUP BY k, v HAVING count(*) >= 2',
        'SELECT k, count(*)::int AS v FROM %1$s r, tp_buckets(t * ' || period(90) || ', ' || distance(7) || ') GROUP BY k, bucket',
        'SELECT count(*)::int AS k, max(v) AS v FROM %1$s r',
        'SELECT k, count(*)::int AS v FROM %1$s r GROUP BY ROLLUP (k)',
        'SELECT k, v FROM %1$s r ORDER BY v, k LIMIT 2',
        'SELECT DISTINCT ON (k) k, v FROM %1$s r ORDER BY k, v',
        'SELECT k, rank() OVER (' || one_of('PARTITION BY k', 'PARTITION BY v', '') || ' ORDER BY v)::int AS v FROM %1$s r',
        'WITH w AS (SELECT k, v FROM %1$s r) SELECT r.k, s.v FROM w r JOIN w s ON %3$s',
        'WITH RECURSIVE w(k, v) AS (SELECT k, v FROM %1$s r UNION SELECT w.k, s.v FROM w JOIN %2$s s ON s.k = w.v) SELECT k, v FROM w'),
        item(depth), item(depth), condition('r', 's'));
END $$;

CREATE FUNCTION change() RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    target text := one_of('a', 'b', 'c');
    near text := 't && ' || period(6);
BEGIN
    RETURN CASE dice(20)
        WHEN 0 THEN format('INSERT INTO %s VALUES %s', target, new_rows(target, 5))
        WHEN 1 THEN format('UPDATE %s SET %s = %s WHERE %s', target, one_of('k', 'v'), fact(), near)
        WHEN 2 THEN format('UPDATE %s SET t = %s WHERE %s AND k = 1', target, period(), near)
        WHEN 3 THEN format('UPDATE a SET lineage = %L WHERE %s', one_of('true', 'false', 'y:0.25'), near)
        WHEN 4 THEN format('SELECT tp_for_portion(%s, %L)', period(), format('UPDATE %s SET v = %s WHERE k = 1', target, fact()))
        WHEN 5 THEN format('SELECT tp_for_portion(%s, %L)', period(), 'DELETE FROM ' || target)
        WHEN 6 THEN format('WITH gone AS (DELETE FROM a WHERE %s RETURNING k, v, t) INSERT INTO %s TABLE gone', near, one_of('b', 'c'))
        WHEN 7 THEN format('MERGE INTO b USING (VALUES %s) n(k, v, t) ON b.t && n.t AND b.k = n.k
                            WHEN MATCHED AND b.v = 1 THEN DELETE WHEN MATCHED THEN UPDATE SET v = n.v
                            WHEN NOT MATCHED THEN INSERT VALUES (n.k, n.v, n.t)', new_rows('b', 1))
        WHEN 8 THEN format('UPDATE names SET v = %s WHERE k = %s', fact(), fact())
        WHEN 9 THEN CASE WHEN dice(10) = 0 THEN 'TRUNCATE c_ones' ELSE 'DELETE FROM c_others WHERE ' || near END
        WHEN 10 THEN format('DELETE FROM %s WHERE %s', target, near)
        WHEN 11 THEN format('DELETE FROM %s WHERE %s', target, near)
        WHEN 12 THEN format('DELETE FROM %s WHERE %s OR lower_inf(t) OR upper_inf(t)', target, near)
        ELSE format('INSERT INTO %s VALUES %s', target, new_rows(target, 1)) END;
END $$;

CREATE PROCEDURE make_tables() LANGUAGE plpgsql AS $$
DECLARE
    target text;
BEGIN
    DELETE FROM clock;
    INSERT INTO clock SELECT * FROM clocks ORDER BY random() LIMIT 1;
    EXECUTE format('CREATE TABLE a (k int, v int, t %1$s, lineage lineage);
                    CREATE TABLE b (k int, v int, t %1$s NOT NULL);
                    CREATE TABLE c (k int, v int, t %1$s) PARTITION BY LIST (k);
                    CREATE TABLE c_ones PARTITION OF c FOR VALUES IN (1);
                    CREATE TABLE c_others (t %1$s, v int, k int);
                    ALTER TABLE c ATTACH PARTITION c_others DEFAULT', (SELECT range FROM clock));
    CREATE INDEX ON b USING gist (t);
    CREATE TABLE names (k, v) AS VALUES (1, 2), (2, 1), (3, 3);
    FOREACH target IN ARRAY '{a,b,c}'::text[] LOOP
        EXECUTE format('INSERT INTO %s VALUES %s', target, new_rows(target, 25));
    END LOOP;
    CREATE VIEW swapped AS SELECT v AS k, k AS v, t FROM c;
    CREATE VIEW shared AS SELECT * FROM tp_intersect(NULL::b, NULL::c);
    PERFORM tp_create_view('lower_view', 'SELECT k, count(*)::int AS v FROM b GROUP BY k');
    PERFORM tp_materialize('lower_view', 'lower_table');
END $$;

-- Not every text is a query that tpset takes, but each one that it takes must be kept.
CREATE FUNCTION make_view() RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    definition text;
BEGIN
    LOOP
        definition := CASE WHEN dice(3) > 0 THEN format('SELECT tp_create_view(''asked'', %L)', query(dice(3)))
            ELSE format('CREATE VIEW asked AS SELECT %s FROM %s %s',
                        one_of('*', '*', '*', 'v, t', 'k, v'), call(dice(3)), one_of('', '', 'WHERE NOT t << ' || period())) END;
        BEGIN
            EXECUTE definition;
            EXECUTE 'SELECT count(asked::text) FROM asked';
            RETURN definition;
        EXCEPTION WHEN feature_not_supported OR syntax_error_or_access_rule_violation OR program_limit_exceeded
                    OR invalid_parameter_value THEN
        END;
    END LOOP;
END $$;

CREATE PROCEDURE trial(changes int) LANGUAGE plpgsql AS $$
DECLARE
    definition text := make_view();
    statement text;
    apart int8;
    written int8;
BEGIN
    PERFORM tp_materialize('asked', 'at_once'), tp_materialize('asked', 'later', true);
    FOR i IN 1 .. changes LOOP
        statement := change();
        BEGIN
            EXECUTE statement;
        EXCEPTION WHEN program_limit_exceeded OR invalid_parameter_value THEN
            CONTINUE;
        END;
        IF rows_apart('at_once', 'asked') + rows_apart('lower_table', 'lower_view') > 0 THEN
            RAISE 'stale after %, under %', statement, definition;
        END IF;
        IF dice(4) = 0 OR i = changes THEN
            apart := rows_apart('later', 'at_once');
            written := tp_refresh('later');
            IF rows_apart('later', 'at_once') > 0 OR written NOT BETWEEN apart / 2 AND apart THEN
                RAISE 'wrote % rows for % that differed, under %', written, apart, definition;
            END IF;
        END IF;
    END LOOP;
END $$;

CREATE PROCEDURE trials(seed int, views int, changes int) LANGUAGE plpgsql AS $$
BEGIN
    FOR i IN seed .. seed + views - 1 LOOP
        RAISE LOG 'seed %', i;
        PERFORM setseed(i / 2147483647.0);
        CALL make_tables();
        CALL trial(changes);
        DROP TABLE a, b, c, names CASCADE;
        DROP VIEW IF EXISTS asked CASCADE;
        COMMIT;
    END LOOP;
END $$;

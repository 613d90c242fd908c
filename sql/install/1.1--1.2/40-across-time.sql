
-- The calls that look across time. Each "any" may also be text, as in the other operations.
DO $$
DECLARE
    operation record;
    first text;
    rest text;
    signature text;
BEGIN
    FOR operation IN
        SELECT * FROM (VALUES
            ('tp_shift', true, ARRAY['by "any"', 'by text'], 'each row of r, later by a distance'),
            ('tp_widen', true, ARRAY['before "any", after "any"', 'before "any", after text',
                                     'before text, after "any"', 'before text, after text'],
             'each row of r, starting earlier and ending later'),
            ('tp_held', true, ARRAY['duration "any"', 'duration text'],
             'each unbroken stretch of a fact, from its start plus duration on'),
            ('tp_lasting', true, ARRAY['duration "any"', 'duration text'],
             'the unbroken stretches of a fact that are at least duration long'),
            ('tp_states', false, ARRAY['at text, key text', 'at text, key text, at_most "any"',
                                       'at text, key text, at_most text'],
             'a log as a history: each row holds until the next later one of its key'),
            ('tp_nearest', false, ARRAY['s "any", condition text, at_most "any"', 's "any", condition text, at_most text',
                                        's text, condition text, at_most "any"', 's text, condition text, at_most text'],
             'each row of r with the matching row of s that overlaps it most, or else lies nearest')
        ) AS v(name, has_row_type, forms, description)
    LOOP
        FOREACH first IN ARRAY ARRAY['anyelement', 'text', 'regclass'] LOOP
            FOREACH rest IN ARRAY operation.forms LOOP
                signature := pg_catalog.format('%I(r %s, %s)', operation.name, first, rest);
                EXECUTE pg_catalog.format(
                    'CREATE FUNCTION %s RETURNS %s AS %L, %L
                         LANGUAGE C STABLE PARALLEL RESTRICTED SUPPORT tp_support',
                    signature,
                    CASE WHEN first = 'anyelement' AND operation.has_row_type THEN 'anyelement' ELSE 'record' END,
                    'MODULE_PATHNAME', 'tp_operation');
                EXECUTE pg_catalog.format('COMMENT ON FUNCTION %s IS %L',
                                          signature, 'in FROM: ' || operation.description);
            END LOOP;
        END LOOP;
    END LOOP;
END
$$;

CREATE FUNCTION tp_time_from(time_type anyrange, at "any", name text) RETURNS anyrange
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION tp_time_from IS 'for the planner: the time from a row of tp_states on';

CREATE FUNCTION tp_source_period(period anyrange, before "any", after "any") RETURNS anyrange
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION tp_source_period(anyrange, "any", "any") IS
    'for the planner: the time that bears on a period of tp_widen';
CREATE FUNCTION tp_source_period(period anyrange, by "any") RETURNS anyrange
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION tp_source_period(anyrange, "any") IS
    'for the planner: the time that bears on a period of tp_shift';
CREATE FUNCTION tp_gap_period(period anyrange, gap "any") RETURNS anyrange
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION tp_gap_period IS 'for the planner: the time that bears on the episodes in a period';

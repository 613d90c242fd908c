-- The operations

CREATE FUNCTION tp_support(internal) RETURNS internal
    AS 'MODULE_PATHNAME' LANGUAGE C STRICT;
COMMENT ON FUNCTION tp_support(internal) IS 'planner support for the tp_ operations';

CREATE FUNCTION tp_deferred(result anyelement, shape oid[], arguments record)
    RETURNS SETOF anyelement
    AS 'MODULE_PATHNAME' LANGUAGE C STABLE;
COMMENT ON FUNCTION tp_deferred(anyelement, oid[], record) IS
    'for the planner: runs a tp_ call whose arguments were not known in time';

CREATE FUNCTION tp_period(time_type anyrange, at "any") RETURNS anyrange
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION tp_period(anyrange, "any") IS
    'for the planner: the range that tp_timeslice clips to';

-- Each operation has a function for every form of its arguments. A first operand with a row type
-- gives the result that type. The text forms give a type to parameters that come without one.
DO $$
DECLARE
    operation record;
    first text;
    second text;
    signature text;
BEGIN
    FOR operation IN
        SELECT * FROM (VALUES
            ('tp_union',      's',  false, true,  'when, and how likely, a fact is in r or in s'),
            ('tp_intersect',  's',  false, true,  'when, and how likely, a fact is in r and in s'),
            ('tp_except',     's',  false, true,  'when, and how likely, a fact is in r but not in s'),
            ('tp_distinct',   NULL, false, true,  'r without overlapping rows of the same fact'),
            ('tp_timeslice',  'at', false, true,  'r clipped to a time point or a range'),
            ('tp_windows',    's',  false, false, 'facts, time, and the lineages of r and of s'),
            ('tp_semi_join',  's',  true,  true,  'facts of r while some row of s matches'),
            ('tp_anti_join',  's',  true,  true,  'facts of r while no row of s matches'),
            ('tp_join',       's',  true,  false, 'facts of r and s while they match'),
            ('tp_left_join',  's',  true,  false, 'tp_join, and facts of r while nothing matches'),
            ('tp_right_join', 's',  true,  false, 'tp_join, and facts of s while nothing matches'),
            ('tp_full_join',  's',  true,  false, 'tp_join, and unmatched facts of both sides')
        ) AS v(name, second_name, has_condition, keeps_row_type, description)
    LOOP
        FOREACH first IN ARRAY ARRAY['anyelement', 'text', 'regclass'] LOOP
            FOREACH second IN ARRAY ARRAY['"any"', 'text'] LOOP
                signature := pg_catalog.format('%I(%s)', operation.name, pg_catalog.concat_ws(', ',
                    'r ' || first,
                    operation.second_name || ' ' || second,
                    CASE WHEN operation.has_condition THEN 'condition text' END));
                EXECUTE pg_catalog.format(
                    'CREATE FUNCTION %s RETURNS %s AS %L, %L
                         LANGUAGE C STABLE PARALLEL RESTRICTED SUPPORT tp_support',
                    signature,
                    CASE WHEN first = 'anyelement' AND operation.keeps_row_type
                         THEN 'anyelement' ELSE 'record' END,
                    'MODULE_PATHNAME', 'tp_operation');
                EXECUTE pg_catalog.format('COMMENT ON FUNCTION %s IS %L',
                                          signature, 'in FROM: ' || operation.description);
                EXIT WHEN operation.second_name IS NULL;
            END LOOP;
        END LOOP;
    END LOOP;
END
$$;


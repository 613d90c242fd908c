
-- Episodes and whole rows, in the same forms as the other operations
DO $$
DECLARE
    operation record;
    first text;
    second text;
    signature text;
BEGIN
    FOR operation IN
        SELECT * FROM (VALUES
            ('tp_episodes',   'gap', 'rows of one fact joined while they are at most gap apart'),
            ('tp_sometime',   's',   'whole rows of r that some row of s matches at some instant'),
            ('tp_never',      's',   'whole rows of r that no row of s matches at any instant'),
            ('tp_throughout', 's',   'whole rows of r that some row of s matches at every instant')
        ) AS v(name, second_name, description)
    LOOP
        FOREACH first IN ARRAY ARRAY['anyelement', 'text', 'regclass'] LOOP
            FOREACH second IN ARRAY ARRAY['"any"', 'text'] LOOP
                signature := pg_catalog.format('%I(r %s, %s %s%s)',
                    operation.name, first, operation.second_name, second,
                    CASE WHEN operation.second_name = 's' THEN ', condition text' END);
                EXECUTE pg_catalog.format(
                    'CREATE FUNCTION %s RETURNS %s AS %L, %L
                         LANGUAGE C STABLE PARALLEL RESTRICTED SUPPORT tp_support',
                    signature, CASE WHEN first = 'anyelement' THEN 'anyelement' ELSE 'record' END,
                    'MODULE_PATHNAME', 'tp_operation');
                EXECUTE pg_catalog.format('COMMENT ON FUNCTION %s IS %L',
                                          signature, 'in FROM: ' || operation.description);
            END LOOP;
        END LOOP;
    END LOOP;
END
$$;

CREATE FUNCTION tp_image("any") RETURNS bytea
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION tp_image("any") IS 'for the planner: the bytes of a value in memory';

-- NULL::name names a type, so the server does not know that a statement depends on the table.
CREATE FUNCTION tp_row_types_changed() RETURNS event_trigger
    AS 'MODULE_PATHNAME' LANGUAGE C;
COMMENT ON FUNCTION tp_row_types_changed() IS 'implements the event trigger tpset_row_types';
CREATE EVENT TRIGGER tpset_row_types ON ddl_command_end
    WHEN TAG IN ('ALTER TABLE', 'ALTER FOREIGN TABLE', 'ALTER VIEW', 'ALTER MATERIALIZED VIEW', 'CREATE VIEW')
    EXECUTE FUNCTION tp_row_types_changed();
ALTER EVENT TRIGGER tpset_row_types ENABLE ALWAYS;
COMMENT ON EVENT TRIGGER tpset_row_types IS
    'has prepared tp_ calls parsed anew when the name or the columns of a table change';

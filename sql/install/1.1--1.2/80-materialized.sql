
-- Materialized tables

CREATE FUNCTION tp_materialize(view regclass, name text, deferred bool DEFAULT false)
    RETURNS regclass
    AS 'MODULE_PATHNAME' LANGUAGE C VOLATILE;
COMMENT ON FUNCTION tp_materialize(regclass, text, bool) IS
    'creates a table that is kept equal to the view';

CREATE FUNCTION tp_refresh("table" regclass, whole bool DEFAULT false) RETURNS int8
    AS 'MODULE_PATHNAME' LANGUAGE C VOLATILE;
COMMENT ON FUNCTION tp_refresh(regclass, bool) IS
    'brings a table of tp_materialize up to date, and counts the rows that it wrote';

CREATE FUNCTION tp_materialized_tables(
    OUT name regclass, OUT definition regclass, OUT deferred bool, OUT pending bool)
    RETURNS SETOF record
    AS 'MODULE_PATHNAME' LANGUAGE C STABLE PARALLEL RESTRICTED ROWS 10;
COMMENT ON FUNCTION tp_materialized_tables() IS 'implements the view tp_materialized';

CREATE VIEW tp_materialized AS SELECT * FROM tp_materialized_tables();
COMMENT ON VIEW tp_materialized IS 'the tables of tp_materialize, and whether a refresh is due';
GRANT SELECT ON tp_materialized TO PUBLIC;

CREATE FUNCTION tp_keeps(
    view regclass, notes regclass, deferred bool, settings text[], relations regclass[],
    functions regprocedure[], names text[], named regclass[]) RETURNS bool
    AS 'MODULE_PATHNAME' LANGUAGE C VOLATILE;
COMMENT ON FUNCTION tp_keeps IS 'for tp_materialize: holds what is known of a table';

CREATE FUNCTION tp_follow() RETURNS trigger
    AS 'MODULE_PATHNAME' LANGUAGE C;
COMMENT ON FUNCTION tp_follow() IS 'for tp_materialize: follows the changes to a table below';

CREATE FUNCTION tp_guard() RETURNS trigger
    AS 'MODULE_PATHNAME' LANGUAGE C;
COMMENT ON FUNCTION tp_guard() IS 'for tp_materialize: keeps others from writing to its tables';

CREATE FUNCTION tp_follow_ddl() RETURNS event_trigger
    AS 'MODULE_PATHNAME' LANGUAGE C;
COMMENT ON FUNCTION tp_follow_ddl() IS
    'implements the event triggers tpset_ddl_start and tpset_ddl_end';

CREATE EVENT TRIGGER tpset_ddl_start ON ddl_command_start EXECUTE FUNCTION tp_follow_ddl();
ALTER EVENT TRIGGER tpset_ddl_start ENABLE ALWAYS;
COMMENT ON EVENT TRIGGER tpset_ddl_start IS 'notes what a command touches, for tpset_ddl_end';

CREATE EVENT TRIGGER tpset_ddl_end ON ddl_command_end EXECUTE FUNCTION tp_follow_ddl();
ALTER EVENT TRIGGER tpset_ddl_end ENABLE ALWAYS;
COMMENT ON EVENT TRIGGER tpset_ddl_end IS
    'follows or refuses DDL on and below the tables of tp_materialize';

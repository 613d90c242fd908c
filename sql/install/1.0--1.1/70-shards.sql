-- How a sweep is written in the SQL that Citus sends to its workers

CREATE FUNCTION tp_shard_support(internal) RETURNS internal
    AS 'MODULE_PATHNAME' LANGUAGE C STRICT;
COMMENT ON FUNCTION tp_shard_support(internal) IS 'planner support for tp_shard_mark';

CREATE FUNCTION tp_shard_mark("any") RETURNS bool
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE SUPPORT tp_shard_support;
COMMENT ON FUNCTION tp_shard_mark("any") IS
    'for the planner: true; marks a sweep over shards, or its condition';

CREATE FUNCTION tp_shard_sweep(VARIADIC "any") RETURNS bool
    AS 'MODULE_PATHNAME', 'tp_shard_part' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION tp_shard_sweep("any") IS 'for the planner: describes a sweep over shards';

CREATE FUNCTION tp_shard_column(number int, model anyelement, anchor bigint) RETURNS anyelement
    AS 'MODULE_PATHNAME', 'tp_shard_part' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION tp_shard_column(int, anyelement, bigint) IS
    'for the planner: stands for a column of a sweep over shards';

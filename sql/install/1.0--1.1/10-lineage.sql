-- Aggregates of lineages

CREATE TYPE lineage_state;

CREATE FUNCTION lineage_state_in(cstring) RETURNS lineage_state
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION lineage_state_in(cstring) IS 'text input';

CREATE FUNCTION lineage_state_out(lineage_state) RETURNS cstring
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION lineage_state_out(lineage_state) IS 'text output';

CREATE TYPE lineage_state (INPUT = lineage_state_in, OUTPUT = lineage_state_out);
COMMENT ON TYPE lineage_state IS 'state of the aggregates of lineages';
COMMENT ON TYPE lineage_state[] IS 'array of lineage_state';

CREATE FUNCTION lineage_combine(lineage_state, lineage_state) RETURNS lineage_state
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION lineage_combine(lineage_state, lineage_state) IS
    'combine function of the aggregates of lineages';

CREATE FUNCTION lineage_result(lineage_state) RETURNS lineage
    AS 'MODULE_PATHNAME', 'lineage_final' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION lineage_result(lineage_state) IS 'final function of the aggregates of lineages';

CREATE FUNCTION lineage_and_add(lineage_state, lineage) RETURNS lineage_state
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION lineage_and_add(lineage_state, lineage) IS 'transition function of lineage_and';
CREATE OR REPLACE AGGREGATE lineage_and(lineage) (
    SFUNC = lineage_and_add, STYPE = lineage_state, SSPACE = 1024, COMBINEFUNC = lineage_combine,
    FINALFUNC = lineage_result, PARALLEL = SAFE
);

CREATE FUNCTION lineage_or_add(lineage_state, lineage) RETURNS lineage_state
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION lineage_or_add(lineage_state, lineage) IS 'transition function of lineage_or';
CREATE OR REPLACE AGGREGATE lineage_or(lineage) (
    SFUNC = lineage_or_add, STYPE = lineage_state, SSPACE = 1024, COMBINEFUNC = lineage_combine,
    FINALFUNC = lineage_result, PARALLEL = SAFE
);

CREATE FUNCTION lineage_at_least_add(lineage_state, int, lineage) RETURNS lineage_state
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION lineage_at_least_add(lineage_state, int, lineage) IS
    'transition function of lineage_at_least';
CREATE AGGREGATE lineage_at_least(k int, l lineage) (
    SFUNC = lineage_at_least_add, STYPE = lineage_state, SSPACE = 1024,
    COMBINEFUNC = lineage_combine, FINALFUNC = lineage_result, PARALLEL = SAFE
);
COMMENT ON AGGREGATE lineage_at_least(int, lineage) IS
    'true where at least k of the non-null inputs are';

-- Users' own aggregates may be built on these.
COMMENT ON FUNCTION lineage_and_step(internal, lineage) IS 'lineage_and_add for a state of type internal';
COMMENT ON FUNCTION lineage_or_step(internal, lineage) IS 'lineage_or_add for a state of type internal';
COMMENT ON FUNCTION lineage_final(internal) IS 'lineage_result for a state of type internal';

-- Probabilities

CREATE FUNCTION probability_log(l lineage) RETURNS float8
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 10;
COMMENT ON FUNCTION probability_log(lineage) IS 'natural logarithm of the exact probability';

CREATE FUNCTION probability_estimate(l lineage, error float8, delta float8, seed int8 DEFAULT 0)
    RETURNS float8
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION probability_estimate(lineage, float8, float8, int8) IS
    'probability within a factor of 1 +- error, with confidence 1 - delta';

-- Alternatives

CREATE FUNCTION tp_choice(name text, p float8) RETURNS lineage
    AS 'MODULE_PATHNAME', 'tp_choice_window' LANGUAGE C WINDOW IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION tp_choice(text, float8) IS
    'one of mutually exclusive alternatives for each row of the partition';

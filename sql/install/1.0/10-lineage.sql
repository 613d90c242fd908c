-- The type

CREATE TYPE lineage;

CREATE FUNCTION lineage_in(cstring) RETURNS lineage
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION lineage_in(cstring) IS 'text input';

CREATE FUNCTION lineage_out(lineage) RETURNS cstring
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION lineage_out(lineage) IS 'text output';

CREATE FUNCTION lineage_recv(internal) RETURNS lineage
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION lineage_recv(internal) IS 'binary input';

CREATE FUNCTION lineage_send(lineage) RETURNS bytea
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION lineage_send(lineage) IS 'binary output';

CREATE TYPE lineage (
    INPUT = lineage_in, OUTPUT = lineage_out, RECEIVE = lineage_recv, SEND = lineage_send,
    STORAGE = extended
);
COMMENT ON TYPE lineage IS
    'Boolean formula over independent events, such as c2:0.7 & !(a1:0.3 | b1:0.6)';

-- Making lineages

CREATE FUNCTION lineage(name text, p float8) RETURNS lineage
    AS 'MODULE_PATHNAME', 'lineage_event' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION lineage(text, float8) IS 'one event';

CREATE FUNCTION tp_event() RETURNS lineage
    AS 'MODULE_PATHNAME' LANGUAGE C VOLATILE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION tp_event() IS 'new bare event with a globally unique name, for column defaults';

CREATE FUNCTION tp_event(p float8) RETURNS lineage
    AS 'MODULE_PATHNAME' LANGUAGE C VOLATILE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION tp_event(float8) IS 'new event with a globally unique name';

CREATE FUNCTION tp_choice(name text, ps float8[], i int) RETURNS lineage
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION tp_choice(text, float8[], int) IS
    'alternative i (from 1) of mutually exclusive ones with probabilities ps';

CREATE FUNCTION lineage_with(l lineage, changes jsonb) RETURNS lineage
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION lineage_with(lineage, jsonb) IS
    'l with other probabilities, given as {"a1": 0.9}';

CREATE FUNCTION lineage_conjoin(lineage, lineage) RETURNS lineage
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION lineage_conjoin(lineage, lineage) IS 'implements the & operator';
CREATE OPERATOR & (
    LEFTARG = lineage, RIGHTARG = lineage, FUNCTION = lineage_conjoin, COMMUTATOR = &
);
COMMENT ON OPERATOR & (lineage, lineage) IS 'both hold';

CREATE FUNCTION lineage_disjoin(lineage, lineage) RETURNS lineage
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION lineage_disjoin(lineage, lineage) IS 'implements the | operator';
CREATE OPERATOR | (
    LEFTARG = lineage, RIGHTARG = lineage, FUNCTION = lineage_disjoin, COMMUTATOR = |
);
COMMENT ON OPERATOR | (lineage, lineage) IS 'at least one holds';

CREATE FUNCTION lineage_negate(lineage) RETURNS lineage
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION lineage_negate(lineage) IS 'implements the ! operator';
CREATE OPERATOR ! (RIGHTARG = lineage, FUNCTION = lineage_negate);
COMMENT ON OPERATOR ! (NONE, lineage) IS 'does not hold';

CREATE FUNCTION lineage_final(internal) RETURNS lineage
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION lineage_final(internal) IS 'final function of lineage_and and lineage_or';

CREATE FUNCTION lineage_and_step(internal, lineage) RETURNS internal
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION lineage_and_step(internal, lineage) IS 'transition function of lineage_and';
CREATE AGGREGATE lineage_and(lineage) (
    SFUNC = lineage_and_step, STYPE = internal, FINALFUNC = lineage_final, PARALLEL = SAFE
);
COMMENT ON AGGREGATE lineage_and(lineage) IS 'AND of all non-null inputs';

CREATE FUNCTION lineage_or_step(internal, lineage) RETURNS internal
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION lineage_or_step(internal, lineage) IS 'transition function of lineage_or';
CREATE AGGREGATE lineage_or(lineage) (
    SFUNC = lineage_or_step, STYPE = internal, FINALFUNC = lineage_final, PARALLEL = SAFE
);
COMMENT ON AGGREGATE lineage_or(lineage) IS 'OR of all non-null inputs';

-- Looking at lineages

-- The signs depend on the client's encoding, which parallel workers do not know.
CREATE FUNCTION lineage_formula(l lineage) RETURNS text
    AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL RESTRICTED;
COMMENT ON FUNCTION lineage_formula(lineage) IS 'formula for reading, without probabilities';

CREATE FUNCTION lineage_events(l lineage, OUT event text, OUT p float8) RETURNS SETOF record
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE ROWS 10;
COMMENT ON FUNCTION lineage_events(lineage) IS 'distinct events and their probabilities';

CREATE FUNCTION lineage_dot(l lineage) RETURNS text
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION lineage_dot(lineage) IS 'formula as a Graphviz digraph';

CREATE FUNCTION lineage_to_jsonb(l lineage) RETURNS jsonb
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION lineage_to_jsonb(lineage) IS 'formula as a JSON tree';
CREATE CAST (lineage AS jsonb) WITH FUNCTION lineage_to_jsonb(lineage);
COMMENT ON CAST (lineage AS jsonb) IS 'formula as a JSON tree';


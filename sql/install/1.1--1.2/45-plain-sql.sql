-- What the rewrites and the planner put into a query

CREATE FUNCTION tp_spelling("any") RETURNS text
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION tp_spelling("any") IS 'internal: the bytes of a value in memory, as text';

CREATE FUNCTION tp_spelt(text, anyelement, internal) RETURNS anyelement
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION tp_spelt(text, anyelement, internal) IS 'internal: undoes tp_spelling';

CREATE FUNCTION tp_field(record, int, anyelement) RETURNS anyelement
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION tp_field(record, int, anyelement) IS 'internal: a field of a record, by its number';

CREATE FUNCTION tp_possible(lineage) RETURNS bool
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION tp_possible(lineage) IS 'internal: whether a lineage is true in some world';

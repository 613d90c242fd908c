
-- Plain SQL

CREATE FUNCTION tp_query(query text) RETURNS record
    AS 'MODULE_PATHNAME', 'tp_operation' LANGUAGE C STABLE PARALLEL RESTRICTED SUPPORT tp_support;
COMMENT ON FUNCTION tp_query(text) IS 'in FROM: when, and how likely, the query returns each row';

CREATE FUNCTION tp_query(query text, VARIADIC args "any") RETURNS record
    AS 'MODULE_PATHNAME', 'tp_operation' LANGUAGE C STABLE PARALLEL RESTRICTED SUPPORT tp_support;
COMMENT ON FUNCTION tp_query(text, "any") IS 'in FROM: the same, with values for $1, $2 and so on';

CREATE FUNCTION tp_create_view(name text, query text, replace bool DEFAULT false) RETURNS regclass
    AS 'MODULE_PATHNAME' LANGUAGE C VOLATILE;
COMMENT ON FUNCTION tp_create_view(text, text, bool) IS
    'creates a view with the result of tp_query, and the columns t, lineage and p';

CREATE FUNCTION expected(aggregate anyelement) RETURNS float8
    AS 'MODULE_PATHNAME', 'tp_expected' LANGUAGE C STABLE PARALLEL SAFE;
COMMENT ON FUNCTION expected(anyelement) IS 'in tp_query: the mean of a count or sum over all worlds';

CREATE FUNCTION tp_view(query bool) RETURNS record
    AS 'MODULE_PATHNAME', 'tp_operation' LANGUAGE C STABLE PARALLEL RESTRICTED SUPPORT tp_support;
COMMENT ON FUNCTION tp_view(bool) IS 'for tp_create_view: holds the query';

CREATE FUNCTION tp_roles(VARIADIC "any") RETURNS bool
    AS 'MODULE_PATHNAME' LANGUAGE C STABLE PARALLEL SAFE;
COMMENT ON FUNCTION tp_roles("any") IS
    'for tp_create_view: names the time, lineage and probability of a table';

CREATE FUNCTION tp_overlaps_support(internal) RETURNS internal
    AS 'MODULE_PATHNAME' LANGUAGE C STRICT;
COMMENT ON FUNCTION tp_overlaps_support(internal) IS 'planner support for tp_overlaps';

CREATE FUNCTION tp_overlaps(anyrange, anyrange) RETURNS bool
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE SUPPORT tp_overlaps_support;
COMMENT ON FUNCTION tp_overlaps(anyrange, anyrange) IS
    'for the planner: whether the times of two rows overlap';

CREATE FUNCTION tp_common_time(anyrange, anyrange) RETURNS anyrange
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION tp_common_time(anyrange, anyrange) IS
    'for the planner: the time in which two rows both hold';

CREATE FUNCTION tp_row_lineage(l lineage, p "any") RETURNS lineage
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION tp_row_lineage(lineage, "any") IS
    'for the planner: l, with the probability p if it is a bare event';

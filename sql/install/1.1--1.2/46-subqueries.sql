-- What scalar subqueries and recursive queries are translated into

CREATE FUNCTION tp_one_row(int8) RETURNS bool
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION tp_one_row(int8) IS 'internal: refuses a scalar subquery with several rows';

CREATE FUNCTION tp_derivations_step(internal, record, record, anyrange, lineage) RETURNS internal
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL RESTRICTED;
COMMENT ON FUNCTION tp_derivations_step(internal, record, record, anyrange, lineage)
    IS 'internal: transition function of tp_derivations';

CREATE FUNCTION tp_derivations_final(internal) RETURNS bytea
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL RESTRICTED;
COMMENT ON FUNCTION tp_derivations_final(internal) IS 'internal: final function of tp_derivations';

CREATE AGGREGATE tp_derivations(record, record, anyrange, lineage) (
    SFUNC = tp_derivations_step, STYPE = internal, FINALFUNC = tp_derivations_final,
    PARALLEL = RESTRICTED
);
COMMENT ON AGGREGATE tp_derivations(record, record, anyrange, lineage)
    IS 'internal: which facts of a recursive query follow from which';

CREATE FUNCTION tp_derived(bytea, record, internal) RETURNS SETOF record
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL RESTRICTED COST 10000 ROWS 1;
COMMENT ON FUNCTION tp_derived(bytea, record, internal)
    IS 'internal: the times and lineages of one fact of tp_derivations';

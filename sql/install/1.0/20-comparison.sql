-- Comparing lineages

CREATE FUNCTION lineage_eq(lineage, lineage) RETURNS bool
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION lineage_eq(lineage, lineage) IS 'implements the = operator';
CREATE OPERATOR = (
    LEFTARG = lineage, RIGHTARG = lineage, FUNCTION = lineage_eq,
    COMMUTATOR = =, NEGATOR = <>, RESTRICT = eqsel, JOIN = eqjoinsel, HASHES, MERGES
);
COMMENT ON OPERATOR = (lineage, lineage) IS 'same canonical form';

CREATE FUNCTION lineage_ne(lineage, lineage) RETURNS bool
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION lineage_ne(lineage, lineage) IS 'implements the <> operator';
CREATE OPERATOR <> (
    LEFTARG = lineage, RIGHTARG = lineage, FUNCTION = lineage_ne,
    COMMUTATOR = <>, NEGATOR = =, RESTRICT = neqsel, JOIN = neqjoinsel
);
COMMENT ON OPERATOR <> (lineage, lineage) IS 'different canonical forms';

CREATE FUNCTION lineage_lt(lineage, lineage) RETURNS bool
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION lineage_lt(lineage, lineage) IS 'implements the < operator';
CREATE OPERATOR < (
    LEFTARG = lineage, RIGHTARG = lineage, FUNCTION = lineage_lt,
    COMMUTATOR = >, NEGATOR = >=, RESTRICT = scalarltsel, JOIN = scalarltjoinsel
);
COMMENT ON OPERATOR < (lineage, lineage) IS 'sorts before';

CREATE FUNCTION lineage_le(lineage, lineage) RETURNS bool
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION lineage_le(lineage, lineage) IS 'implements the <= operator';
CREATE OPERATOR <= (
    LEFTARG = lineage, RIGHTARG = lineage, FUNCTION = lineage_le,
    COMMUTATOR = >=, NEGATOR = >, RESTRICT = scalarlesel, JOIN = scalarlejoinsel
);
COMMENT ON OPERATOR <= (lineage, lineage) IS 'sorts before or equal';

CREATE FUNCTION lineage_gt(lineage, lineage) RETURNS bool
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION lineage_gt(lineage, lineage) IS 'implements the > operator';
CREATE OPERATOR > (
    LEFTARG = lineage, RIGHTARG = lineage, FUNCTION = lineage_gt,
    COMMUTATOR = <, NEGATOR = <=, RESTRICT = scalargtsel, JOIN = scalargtjoinsel
);
COMMENT ON OPERATOR > (lineage, lineage) IS 'sorts after';

CREATE FUNCTION lineage_ge(lineage, lineage) RETURNS bool
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION lineage_ge(lineage, lineage) IS 'implements the >= operator';
CREATE OPERATOR >= (
    LEFTARG = lineage, RIGHTARG = lineage, FUNCTION = lineage_ge,
    COMMUTATOR = <=, NEGATOR = <, RESTRICT = scalargesel, JOIN = scalargejoinsel
);
COMMENT ON OPERATOR >= (lineage, lineage) IS 'sorts after or equal';

CREATE FUNCTION lineage_cmp(lineage, lineage) RETURNS int
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION lineage_cmp(lineage, lineage) IS 'btree comparison';
CREATE OPERATOR CLASS lineage_ops DEFAULT FOR TYPE lineage USING btree AS
    OPERATOR 1 <, OPERATOR 2 <=, OPERATOR 3 =, OPERATOR 4 >=, OPERATOR 5 >,
    FUNCTION 1 lineage_cmp(lineage, lineage);
COMMENT ON OPERATOR CLASS lineage_ops USING btree IS 'order of canonical forms';
COMMENT ON OPERATOR FAMILY lineage_ops USING btree IS 'order of canonical forms';

CREATE FUNCTION lineage_hash(lineage) RETURNS int
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION lineage_hash(lineage) IS 'hash';
CREATE FUNCTION lineage_hash_extended(lineage, int8) RETURNS int8
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION lineage_hash_extended(lineage, int8) IS 'seeded hash';
CREATE OPERATOR CLASS lineage_ops DEFAULT FOR TYPE lineage USING hash AS
    OPERATOR 1 =,
    FUNCTION 1 lineage_hash(lineage), FUNCTION 2 lineage_hash_extended(lineage, int8);
COMMENT ON OPERATOR CLASS lineage_ops USING hash IS 'hash of canonical forms';
COMMENT ON OPERATOR FAMILY lineage_ops USING hash IS 'hash of canonical forms';


-- Probabilities

CREATE FUNCTION probability(l lineage) RETURNS float8
    AS 'MODULE_PATHNAME', 'probability_exact' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 10;
COMMENT ON FUNCTION probability(lineage) IS 'exact probability';

CREATE FUNCTION probability_given(l lineage, evidence lineage) RETURNS float8
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION probability_given(lineage, lineage) IS
    'exact probability of l, given that the evidence holds';

CREATE FUNCTION probability_bounds(l lineage, width float8, OUT low float8, OUT high float8)
    RETURNS record
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION probability_bounds(lineage, float8) IS
    'bounds that are certain to hold the probability, at most width apart';

CREATE FUNCTION probability_approx(l lineage, epsilon float8, delta float8, seed int8 DEFAULT 0)
    RETURNS float8
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION probability_approx(lineage, float8, float8, int8) IS
    'sampled probability, within epsilon with confidence 1 - delta';

CREATE FUNCTION lineage_influence(l lineage, OUT event text, OUT p float8, OUT influence float8)
    RETURNS SETOF record
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100 ROWS 10;
COMMENT ON FUNCTION lineage_influence(lineage) IS
    'for each event, P(l given the event) - P(l given its negation)';


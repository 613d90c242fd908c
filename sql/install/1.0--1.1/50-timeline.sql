-- Pictures of a value over time

CREATE FUNCTION tp_timeline_step(internal, "any", anyrange, float8, float8) RETURNS internal
    AS 'MODULE_PATHNAME' LANGUAGE C STABLE PARALLEL SAFE;
COMMENT ON FUNCTION tp_timeline_step(internal, "any", anyrange, float8, float8) IS
    'transition function of tp_timeline and tp_timeline_svg with values';

CREATE AGGREGATE tp_timeline(label "any", t anyrange, p float8, value float8) (
    SFUNC = tp_timeline_step, STYPE = internal, FINALFUNC = tp_timeline_final,
    PARALLEL = RESTRICTED
);
COMMENT ON AGGREGATE tp_timeline("any", anyrange, float8, float8) IS
    'text chart of each label''s value over time, shaded by probability';

CREATE AGGREGATE tp_timeline_svg(label "any", t anyrange, p float8, value float8) (
    SFUNC = tp_timeline_step, STYPE = internal, FINALFUNC = tp_timeline_svg_final,
    PARALLEL = RESTRICTED
);
COMMENT ON AGGREGATE tp_timeline_svg("any", anyrange, float8, float8) IS
    'SVG chart of each label''s value over time, shaded by probability';


-- Pictures

CREATE FUNCTION tp_timeline_step(internal, "any", anyrange, float8) RETURNS internal
    AS 'MODULE_PATHNAME' LANGUAGE C STABLE PARALLEL SAFE;
COMMENT ON FUNCTION tp_timeline_step(internal, "any", anyrange, float8) IS
    'transition function of tp_timeline and tp_timeline_svg';

CREATE FUNCTION tp_timeline_final(internal) RETURNS text
    AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL RESTRICTED;
COMMENT ON FUNCTION tp_timeline_final(internal) IS 'final function of tp_timeline';
CREATE AGGREGATE tp_timeline(label "any", t anyrange, p float8) (
    SFUNC = tp_timeline_step, STYPE = internal, FINALFUNC = tp_timeline_final,
    PARALLEL = RESTRICTED
);
COMMENT ON AGGREGATE tp_timeline("any", anyrange, float8) IS
    'text chart with a lane for each label, shaded by probability';

CREATE FUNCTION tp_timeline_svg_final(internal) RETURNS text
    AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL RESTRICTED;
COMMENT ON FUNCTION tp_timeline_svg_final(internal) IS 'final function of tp_timeline_svg';
CREATE AGGREGATE tp_timeline_svg(label "any", t anyrange, p float8) (
    SFUNC = tp_timeline_step, STYPE = internal, FINALFUNC = tp_timeline_svg_final,
    PARALLEL = RESTRICTED
);
COMMENT ON AGGREGATE tp_timeline_svg("any", anyrange, float8) IS
    'SVG chart with a lane for each label, shaded by probability';


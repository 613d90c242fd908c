
-- Lengths, buckets and episodes, as ordinary functions
CREATE FUNCTION tp_length(t anyrange) RETURNS float8
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION tp_length(anyrange) IS 'the length of a range: in seconds, in days for dates, or as a number';
CREATE FUNCTION tp_length(t anymultirange) RETURNS float8
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION tp_length(anymultirange) IS 'the sum of the lengths of its ranges';

CREATE FUNCTION tp_time_avg_combine(internal, internal) RETURNS internal
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION tp_time_avg_combine IS 'internal to tp_time_avg';
CREATE FUNCTION tp_time_avg_serialize(internal) RETURNS bytea
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION tp_time_avg_serialize IS 'internal to tp_time_avg';
CREATE FUNCTION tp_time_avg_deserialize(bytea, internal) RETURNS internal
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION tp_time_avg_deserialize IS 'internal to tp_time_avg';
CREATE FUNCTION tp_time_avg_result(internal) RETURNS float8
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION tp_time_avg_result IS 'internal to tp_time_avg';

DO $$
DECLARE
    t text;
BEGIN
    FOREACH t IN ARRAY ARRAY['anyrange', 'anymultirange'] LOOP
        EXECUTE pg_catalog.format($sql$
            CREATE FUNCTION tp_time_avg_add(internal, float8, %1$s) RETURNS internal
                AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
            COMMENT ON FUNCTION tp_time_avg_add(internal, float8, %1$s) IS 'internal to tp_time_avg';
            CREATE AGGREGATE tp_time_avg(value float8, t %1$s) (
                STYPE = internal, SSPACE = 32, SFUNC = tp_time_avg_add, FINALFUNC = tp_time_avg_result,
                COMBINEFUNC = tp_time_avg_combine, SERIALFUNC = tp_time_avg_serialize,
                DESERIALFUNC = tp_time_avg_deserialize, PARALLEL = SAFE);
            COMMENT ON AGGREGATE tp_time_avg(float8, %1$s) IS 'the mean of value, weighted by the length of t'
        $sql$, t);
    END LOOP;
END
$$;

CREATE FUNCTION tp_buckets_support(internal) RETURNS internal
    AS 'MODULE_PATHNAME' LANGUAGE C STRICT;
COMMENT ON FUNCTION tp_buckets_support IS 'internal to tp_buckets';

-- As in the calls, the forms with text are there for parameters that have no type.
DO $$
DECLARE
    second text;
    third text;
    signature text;
BEGIN
    FOREACH second IN ARRAY ARRAY['"any"', 'text'] LOOP
        FOREACH third IN ARRAY ARRAY[NULL, '"any"', 'text'] LOOP
            signature := pg_catalog.format('tp_buckets(t anyrange, width %s%s, OUT bucket anyrange, OUT part anyrange)',
                                           second, ', origin ' || third);
            EXECUTE pg_catalog.format(
                'CREATE FUNCTION %s RETURNS SETOF record AS %L LANGUAGE C STABLE PARALLEL SAFE
                     ROWS 2 SUPPORT tp_buckets_support',
                signature, 'MODULE_PATHNAME');
            EXECUTE pg_catalog.format('COMMENT ON FUNCTION %s IS %L', signature,
                                      'each bucket that t overlaps, and the part of t in it');

            signature := pg_catalog.format('tp_episode(t anyrange, gap %s%s)', second, ', at_most ' || third);
            EXECUTE pg_catalog.format(
                'CREATE FUNCTION %s RETURNS anyrange AS %L LANGUAGE C WINDOW STABLE PARALLEL SAFE',
                signature, 'MODULE_PATHNAME');
            EXECUTE pg_catalog.format('COMMENT ON FUNCTION %s IS %L', signature,
                                      'over rows in the order of t: the time of the episode that the row belongs to');
        END LOOP;
    END LOOP;
END
$$;


-- Portions

CREATE FUNCTION tp_for_portion(period "any", statement text) RETURNS int8
    AS 'MODULE_PATHNAME' LANGUAGE C VOLATILE;
COMMENT ON FUNCTION tp_for_portion("any", text) IS
    'runs an UPDATE or DELETE for a part of time only, and counts the rows that it met';

CREATE FUNCTION tp_for_portion(period "any", statement text, VARIADIC args "any") RETURNS int8
    AS 'MODULE_PATHNAME' LANGUAGE C VOLATILE;
COMMENT ON FUNCTION tp_for_portion("any", text, "any") IS
    'the same, with values for $1, $2 and so on';

CREATE FUNCTION tp_meet_row(portion internal, old record, tableoid oid, ctid tid) RETURNS bool
    AS 'MODULE_PATHNAME' LANGUAGE C VOLATILE;
COMMENT ON FUNCTION tp_meet_row(internal, record, oid, tid) IS
    'for tp_for_portion: remembers the row that is about to be cut';

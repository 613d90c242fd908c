-- Every way out of a lineage: jsonb that the server itself would have written, at any size.

-- Each round names the one before twice, so the tree doubles.
CREATE FUNCTION pg_temp.doubled(rounds int) RETURNS lineage LANGUAGE sql AS $$
    WITH RECURSIVE steps(n, l) AS (
        SELECT 0, lineage('s', 0.5)
        UNION ALL
        SELECT n + 1, (l & lineage('a' || n, 0.6)) | ((!l) & lineage('b' || n, 0.2)) FROM steps WHERE n < rounds)
    SELECT l FROM steps WHERE n = rounds $$;

CREATE TEMP TABLE shapes(l) AS
    SELECT text::lineage FROM (VALUES ('true'), ('false'), ('a'), ('!ab:1e-300'), ('abc:0 & (abcd:1 | !"é""\")'),
        ('at_least(9223372036854775806, 9223372036854775805 * a, 3 * !(b & c), d, b & c)'),
        (format('%1$s & a | %1$s & b | %2$s & c | !%2$s & d', repeat('x', 64), repeat('y', 60) || ':0.5'))) v(text)
    UNION ALL SELECT lineage_or(lineage(repeat('n', i % 5) || i, 1.0 / i)) FROM generate_series(1, 100) i
    UNION ALL SELECT lineage_or(lineage(repeat('n', 55 + i % 12), 0.5) & lineage('e' || i, 0.5)) FROM generate_series(1, 99) i
    UNION ALL SELECT pg_temp.doubled(n) FROM generate_series(1, 9, 4) n;

-- The text form of a jsonb value.
CREATE FUNCTION pg_temp.spelt(j jsonb) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    RETURN CASE
        WHEN j ? 'parts' THEN (SELECT string_agg(format('$%s = %s; ', n, pg_temp.spelt(x)), '' ORDER BY n)
                               FROM jsonb_array_elements(j -> 'parts') WITH ORDINALITY e(x, n)) || pg_temp.spelt(j -> 'formula')
        WHEN j ? 'part' THEN '$' || (j ->> 'part')
        WHEN j ? 'event' THEN concat('"', replace(j ->> 'event', '"', '""'), '"', ':' || (j ->> 'p'))
        WHEN j ? 'not' THEN '!' || pg_temp.spelt(j -> 'not')
        WHEN j ? 'weight' THEN j ->> 'weight' || ' * ' || pg_temp.spelt(j -> 'of')
        WHEN j ?| '{and,or,of}' THEN concat('at_least(' || (j ->> 'at_least') || ', ', CASE WHEN NOT j ? 'of' THEN '(' END,
            (SELECT string_agg(pg_temp.spelt(x), CASE WHEN j ? 'and' THEN '&' WHEN j ? 'or' THEN '|' ELSE ', ' END)
             FROM jsonb_array_elements(coalesce(j -> 'and', j -> 'or', j -> 'of')) x), ')')
        ELSE j::text END;
END $$;

BEGIN;
CREATE CAST (jsonb AS bytea) WITHOUT FUNCTION;
CREATE TEMP VIEW verdict AS
    SELECT count(*), count(*) FILTER (WHERE l::jsonb ? 'parts') AS with_parts,
           bool_and(l::jsonb::bytea = l::jsonb::text::jsonb::bytea) AS has_the_servers_bytes,
           bool_and(pg_temp.spelt(l::jsonb)::lineage = l) AS json_reads_back,
           bool_and(l::text::lineage = l) AS text_reads_back
    FROM shapes;
TABLE verdict;
SET LOCAL tpset.lineage_output = shared;
TABLE verdict;
ROLLBACK;

-- A tree that jsonb cannot hold is refused, and the hint leads on.
SELECT error_of('SELECT pg_temp.doubled(21)::jsonb');
SET tpset.lineage_output = shared;
SELECT jsonb_array_length(pg_temp.doubled(21)::jsonb -> 'parts');
RESET tpset.lineage_output;

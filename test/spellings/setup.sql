-- The tables are small enough for ANALYZE to read every row, so each run has the same plans.
CREATE EXTENSION tpset;

CREATE FUNCTION scatter(i int, seed int, n int) RETURNS int LANGUAGE sql IMMUTABLE
    RETURN (hashint4extended(i, seed) & 2147483647) % n;

-- Each kind has two tables (id, k, g, v, t), such as crowd1 and crowd2, and the same again with an
-- event for each row, as maybe_crowd1 and maybe_crowd2.
--   history   is long and has indexes; few rows of a key are valid at once
--   crowd     has about 50 rows valid at once
--   open      is a crowd of which every third row has no end
DO $$
DECLARE
    kind record;
    name text;
BEGIN
    FOR kind IN
        SELECT * FROM (VALUES ('history', 6000, 50, 6000, 60), ('crowd', 400, 40, 4000, 1000),
                              ('open', 200, 40, 4000, 1000)) kinds (name, rows, keys, span, longest),
                      generate_series(1, 2) side, unnest('{"",maybe_}'::text[]) prefix
    LOOP
        name := kind.prefix || kind.name || kind.side;
        EXECUTE format(
            'CREATE TABLE %I AS
             SELECT i AS id, scatter(i, $1, $3) AS k, scatter(i, $1 + 2, 4) AS g, scatter(i, $1 + 4, 1000) AS v,
                    int4range(start, CASE WHEN NOT $6 OR i %% 3 > 0 THEN start + 1 + scatter(i, $1 + 6, $5) END) AS t %s
             FROM generate_series(1, $2) i, scatter(i, $1 + 8, $4) start ORDER BY start, i',
            name,
            CASE WHEN kind.prefix <> '' THEN format(', lineage(%L || i, (1 + i %% 9) / 20.0)', name || '_') END)
        USING kind.side, kind.rows, kind.keys, kind.span, kind.longest, kind.name = 'open';
        EXECUTE format('ALTER TABLE %I ALTER id SET NOT NULL, ALTER t SET NOT NULL', name);
        IF kind.name = 'history' THEN
            EXECUTE format('CREATE INDEX ON %I (k); CREATE INDEX ON %1$I USING gist (t)', name);
        END IF;
    END LOOP;
END $$;

CREATE TABLE names AS SELECT i AS key, 'key' || i AS name FROM generate_series(0, 49) i;
ANALYZE;

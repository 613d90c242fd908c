-- Compares materialized tables with their views, row for row and as text.
CREATE FUNCTION rows_apart(a regclass, b regclass) RETURNS int8 LANGUAGE plpgsql AS $$
DECLARE
    apart int8;
BEGIN
    EXECUTE format('SELECT coalesce(sum(abs(n)), 0)
                    FROM (SELECT sum(side) AS n
                          FROM (SELECT a::text, 1 FROM %s a UNION ALL SELECT b::text, -1 FROM %s b) sides(line, side)
                          GROUP BY line) lines', a, b) INTO apart;
    RETURN apart;
END $$;

CREATE VIEW state AS
    SELECT name, CASE WHEN rows_apart(name, definition) = 0 THEN 'equal' ELSE 'differs' END AS rows,
           CASE WHEN pending THEN 'pending' END AS due
    FROM tp_materialized ORDER BY name::text;

-- Those that are wrong without saying so, or that should not have to say so.
CREATE VIEW stale AS
    SELECT name FROM tp_materialized
    WHERE CASE WHEN pending THEN NOT deferred ELSE rows_apart(name, definition) > 0 END;

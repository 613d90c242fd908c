\pset format unaligned
\pset tuples_only
SET datestyle = iso;
CREATE SCHEMA portions;
SET search_path = portions, public;

-- A correction to part of a period.
CREATE TABLE policy (id int, cover int, t daterange);
INSERT INTO policy VALUES (1, 100, '[2024-01-01,2025-01-01)'), (2, 50, '[2024-01-01,)');
SELECT tp_for_portion(daterange('2024-06-01', '2024-09-01'), 'UPDATE policy SET cover = $1 WHERE id = $2', 200, 1);
SELECT * FROM policy ORDER BY id, t;
-- Nothing is merged. A quoted period or argument is read as the type that it needs.
SELECT tp_for_portion('[2024-06-01,2024-09-01)', 'UPDATE policy SET cover = $1 WHERE id = ANY ($2)', '100', '{1}');
SELECT tp_for_portion('[2024-12-01,)', 'DELETE FROM policy');
SELECT * FROM policy ORDER BY id, t;

-- Every way in which two ranges can lie, with every kind of bound, against multiranges.
CREATE TABLE ranges AS
    SELECT DISTINCT numrange(a, b, bounds) AS t
    FROM unnest('{NULL,1,2,3}'::numeric[]) a, unnest('{1,2,3,NULL}'::numeric[]) b, unnest('{[],[),(],()}'::text[]) bounds
    WHERE (a <= b) IS NOT FALSE;
CREATE TABLE cut (was text, v int, t numrange);
CREATE FUNCTION is_right(period numrange, deletes bool) RETURNS bool LANGUAGE plpgsql AS $$
DECLARE
    met int8;
BEGIN
    DELETE FROM cut;
    INSERT INTO cut SELECT t, 0, t FROM ranges;
    met := tp_for_portion(period, CASE WHEN deletes THEN 'DELETE FROM cut' ELSE 'UPDATE cut SET v = 1' END);
    RETURN met = (SELECT count(*) FROM ranges WHERE t && period) AND same_rows('TABLE cut', format($q$
        SELECT t::text, 1, t * %1$L FROM ranges WHERE t && %1$L::numrange AND NOT %2$L
        UNION ALL SELECT t::text, 0, unnest(multirange(t) - multirange(%1$L::numrange)) FROM ranges
        UNION ALL SELECT 'empty', 0, 'empty'$q$, period, deletes));
END $$;
SELECT count(*), bool_and(is_right(t, deletes)) FROM ranges, unnest('{f,t}'::bool[]) deletes;

-- The statement sees the uncut time, and is otherwise ordinary SQL.
CREATE TABLE pay (id int, amount int, note text, t int4range);
CREATE TABLE raises (id int, amount int);
INSERT INTO pay VALUES (1, 10, NULL, '[0,10)'), (2, 20, NULL, '[0,10)'), (3, 30, NULL, NULL);
INSERT INTO raises VALUES (1, 5), (1, 5), (3, 5);
SELECT tp_for_portion(int4range(4, 6), $$
    WITH spent AS (DELETE FROM raises RETURNING *)
    UPDATE pay AS p SET (amount, note) = (p.amount + s.amount, t || $1) FROM spent s
    WHERE s.id = p.id AND upper(t) = 10 RETURNING p.id$$, '''; DROP TABLE pay; --');
SELECT tp_for_portion(int4range(NULL, 1), 'DELETE FROM pay USING (VALUES (2), (2)) v(id) WHERE v.id = pay.id;');
SELECT * FROM pay ORDER BY id, t;

-- Leftovers have the old values: no default or identity is drawn, and generated columns follow.
CREATE DOMAIN stay AS int4range CHECK (upper(VALUE) - lower(VALUE) > 1);
CREATE TABLE "Odd one" (gone int, id int GENERATED ALWAYS AS IDENTITY, "the note" text DEFAULT 'new', valid stay,
                        nights int GENERATED ALWAYS AS (upper(valid) - lower(valid)) STORED);
INSERT INTO "Odd one" ("the note", valid) SELECT string_agg(md5(i::text), ''), '[0,10)' FROM generate_series(1, 1000) i;
SELECT tp_for_portion('[2,5)', 'UPDATE "Odd one" SET "the note" = DEFAULT');
ALTER TABLE "Odd one" DROP COLUMN gone, ADD COLUMN late int DEFAULT 7;
SELECT tp_for_portion('[7,10)', 'UPDATE "Odd one" SET "the note" = DEFAULT');
SELECT error_of($$SELECT tp_for_portion('[3,5)', 'DELETE FROM "Odd one"')$$);
SELECT id, length("the note"), valid, nights, late FROM "Odd one" ORDER BY valid;

-- A multirange is left as one row.
CREATE TABLE shifts (who text, t int4multirange);
INSERT INTO shifts VALUES ('Ann', '{[0,4),[6,9)}');
SELECT tp_for_portion(int4range(2, 7), 'UPDATE shifts SET who = $1', 'Bob');
SELECT tp_for_portion('{[0,1),[8,9)}'::int4multirange, 'DELETE FROM shifts');
SELECT * FROM shifts ORDER BY who;

-- No constraint sees a leftover beside its uncut row, and a failure undoes all.
CREATE TABLE rooms (id int4range, guest text CHECK (guest <> ''), t int4range CHECK (lower(t) <> 9),
                    EXCLUDE USING gist (id WITH &&, t WITH &&));
INSERT INTO rooms VALUES ('[1,1]', 'Ann', '[0,10)'), ('[2,2]', 'Bob', '[0,5)');
SELECT tp_for_portion('[6,8)', $$UPDATE rooms SET id = '[2,2]'$$);
SELECT error_of($$SELECT tp_for_portion('[3,4)', 'UPDATE rooms SET id = $1', int4range(2, 3))$$);
SELECT error_of($$SELECT tp_for_portion('[8,9)', 'DELETE FROM rooms')$$);
SELECT * FROM rooms ORDER BY id, t;
SELECT current_setting('server_version_num')::int >= 180000 AS has_temporal_keys \gset
\if :has_temporal_keys
ALTER TABLE rooms ADD PRIMARY KEY (id, t WITHOUT OVERLAPS);
CREATE TABLE meals (room int4range, t int4range, FOREIGN KEY (room, PERIOD t) REFERENCES rooms (id, PERIOD t));
INSERT INTO meals VALUES ('[1,1]', '[0,6)');
\endif
SELECT tp_for_portion('[2,3)', $$UPDATE rooms SET guest = 'Cy' WHERE guest = 'Ann'$$);

-- A foreign key is checked when the leftovers are back.
CREATE TABLE badges (id int UNIQUE, t int4range);
CREATE TABLE doors (badge int REFERENCES badges (id));
INSERT INTO badges VALUES (1, '[0,10)');
INSERT INTO doors VALUES (1);
SELECT tp_for_portion('[5,)', 'DELETE FROM badges');
SELECT error_of($$SELECT tp_for_portion('[0,)', 'DELETE FROM badges')$$);

-- Triggers fire for the leftovers too. A row that one skips is not met, and leaves nothing.
CREATE TABLE rates (v int, t int4range);
INSERT INTO rates VALUES (1, '[0,10)'), (2, '[0,10)');
CREATE FUNCTION tell() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE NOTICE '% % % -> %, % rows', TG_WHEN, TG_OP, OLD, NEW, (SELECT count(*) FROM rates);
    RETURN CASE WHEN OLD.v = 2 THEN NULL ELSE coalesce(NEW, OLD) END;
END $$;
CREATE TRIGGER early BEFORE INSERT OR UPDATE OR DELETE ON rates FOR EACH ROW EXECUTE FUNCTION tell();
CREATE TRIGGER late AFTER INSERT OR UPDATE OR DELETE ON rates FOR EACH ROW EXECUTE FUNCTION tell();
SELECT tp_for_portion('[4,6)', 'UPDATE rates SET v = 3');
SELECT tp_for_portion('[0,1)', 'DELETE FROM rates');
DROP FUNCTION tell CASCADE;
-- A trigger may cut portions itself, with the same statement.
CREATE FUNCTION again() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    PERFORM tp_for_portion('[8,9)', 'DELETE FROM rates WHERE v = $1', 2);
    RETURN OLD;
END $$;
CREATE TRIGGER again BEFORE DELETE ON rates FOR EACH ROW WHEN (OLD.v = 1) EXECUTE FUNCTION again();
SELECT tp_for_portion('[7,8)', 'DELETE FROM rates WHERE v = $1', 1);
SELECT * FROM rates ORDER BY v, t;

-- Rows and leftovers find their partitions. A child's leftovers stay in it, with its own columns.
CREATE TABLE parted (v int, t int4range) PARTITION BY RANGE (lower(t));
CREATE TABLE low PARTITION OF parted FOR VALUES FROM (0) TO (5);
CREATE TABLE high (t int4range, v int);
ALTER TABLE parted ATTACH PARTITION high DEFAULT;
INSERT INTO parted VALUES (1, '[0,10)'), (2, '[5,10)');
SELECT tp_for_portion('[6,8)', 'UPDATE parted SET v = -v');
SELECT tableoid::regclass, * FROM parted ORDER BY v, t;
CREATE TABLE parent (v int, t int4range);
CREATE TABLE child (extra text) INHERITS (parent);
INSERT INTO parent VALUES (1, '[0,10)');
INSERT INTO child VALUES (2, '[0,10)', 'kept');
SELECT tp_for_portion('[0,5)', 'UPDATE parent SET v = -v');
SELECT tp_for_portion('[9,)', 'DELETE FROM ONLY parent');
SELECT *, NULL FROM ONLY parent UNION ALL TABLE child ORDER BY 1;

-- A view will do if it shows the whole row.
CREATE VIEW dear AS SELECT t AS valid, cover, id FROM policy WHERE cover > 60;
CREATE VIEW narrow AS SELECT id, t FROM policy;
SELECT tp_for_portion('[2024-02-01,2024-11-01)', 'DELETE FROM dear');
SELECT * FROM policy ORDER BY id, t;
SELECT error_of($$SELECT tp_for_portion('(,)', 'DELETE FROM narrow')$$);

-- An event has one probability, also among the parts that were cut before.
CREATE TABLE seen (id int, t int4range, lineage lineage, p float8);
INSERT INTO seen VALUES (1, '[0,10)', 'a', 0.5), (2, '[0,10)', 'b:0.5 & c:0.5', 0.25);
SELECT error_of($$SELECT tp_for_portion('[2,4)', 'UPDATE seen SET p = 0.9 WHERE id = 1')$$);
SELECT error_of($$SELECT tp_for_portion('[2,4)', 'UPDATE seen SET lineage = $1 WHERE id = 2', 'c:0.9')$$);
SELECT tp_for_portion('[2,4)', 'UPDATE seen SET id = -id');
SELECT error_of($$SELECT tp_for_portion('[2,4)', 'UPDATE seen SET p = 0.9 WHERE id = -1')$$);
SELECT tp_for_portion('[2,4)', 'UPDATE seen SET p = 0.9, lineage = $1 WHERE id = -1', 'a2');
SELECT tp_for_portion('(,)', 'UPDATE seen SET p = 0.1 WHERE id = 1');
SELECT * FROM seen ORDER BY id, t;

-- Privileges and policies hold for the leftovers, whether or not there are any.
CREATE ROLE regress_clerk;
GRANT USAGE ON SCHEMA portions TO regress_clerk;
GRANT SELECT, UPDATE, DELETE ON pay TO regress_clerk;
SET ROLE regress_clerk;
SELECT error_of($$SELECT tp_for_portion('(,)', 'DELETE FROM pay WHERE false')$$);
RESET ROLE;
GRANT INSERT ON pay TO regress_clerk;
ALTER TABLE pay ENABLE ROW LEVEL SECURITY;
CREATE POLICY own ON pay USING (id = 2) WITH CHECK (lower(t) < 8);
SET ROLE regress_clerk;
SELECT tp_for_portion('[2,3)', 'DELETE FROM pay');
SELECT error_of($$SELECT tp_for_portion('[7,8)', 'DELETE FROM pay')$$);
RESET ROLE;

-- What is refused.
SELECT error_of(format('SELECT tp_for_portion(%s)', arguments)) FROM (VALUES
    ($$NULL::int4range, 'DELETE FROM pay'$$),
    ($$int4range(1, 2), NULL$$),
    ($$numrange(1, 2), 'DELETE FROM pay'$$),
    ($$1, 'DELETE FROM pay'$$),
    ($$'[2,1)', 'DELETE FROM pay'$$),
    ($$'[1,2)', ''$$),
    ($$'[1,2)', 'SELECT * FROM pay'$$),
    ($$'[1,2)', 'DELETE FROM pay; DELETE FROM pay'$$),
    ($$'[1,2)', 'UPDATE pay SET (id, t) = (1, NULL)'$$),
    ($$'[1,2)', 'DELETE FROM pay WHERE CURRENT OF c'$$),
    ($$'[1,2)', 'DELETE FROM pay WHERE id = $2', 1$$),
    ($$'[1,2)', 'DELETE FROM pay WHERE id = $1', VARIADIC ARRAY[1]$$),
    ($$'[1,2)', 'DELETE FROM raises'$$),
    ($$'[1,2)', 'DELETE FROM missing'$$),
    ($$'[1,2)', 'DELETE FROM badges_id_key'$$)) v(arguments);

SET client_min_messages = warning;
DROP SCHEMA portions CASCADE;
DROP ROLE regress_clerk;

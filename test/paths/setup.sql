-- What the random tables and expressions are made of.
CREATE EXTENSION tpset;
CREATE EXTENSION citext;
CREATE EXTENSION btree_gist;
CREATE SCHEMA front;
ALTER DEFAULT PRIVILEGES GRANT SELECT ON TABLES TO PUBLIC;

CREATE COLLATION icu (provider = icu, locale = 'und');
CREATE COLLATION nocase (provider = icu, locale = 'und-u-ks-level2', deterministic = false);

-- Values added later have OIDs that are out of order.
CREATE TYPE mood AS ENUM ('sad', 'glad');
ALTER TYPE mood ADD VALUE 'calm' BEFORE 'glad';
ALTER TYPE mood ADD VALUE 'grim' BEFORE 'sad';
CREATE TYPE floatrange AS RANGE (subtype = float8, subtype_diff = float8mi);
CREATE TYPE pair AS (n numeric, s text);

-- Its error counts as an internal one, which no query may raise.
CREATE FUNCTION in_leader(value anyelement) RETURNS anyelement
LANGUAGE plpgsql STABLE PARALLEL RESTRICTED AS $$
BEGIN
    IF pg_backend_pid() <> current_setting('paths.leader')::int THEN
        RAISE internal_error USING MESSAGE = 'a parallel-restricted function ran in a worker';
    END IF;
    RETURN value;
END $$;

CREATE FUNCTION unless(value anycompatible, refused anycompatible) RETURNS anycompatible
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE COST 1 AS $$
BEGIN
    IF value = refused THEN
        RAISE data_exception;
    END IF;
    RETURN value;
END $$;

-- Two that a prepared statement must not remember.
CREATE FUNCTION by_setting() RETURNS bool LANGUAGE sql STABLE PARALLEL SAFE
    RETURN current_setting('paths.flag')::bool;
CREATE FUNCTION inlined() RETURNS bool LANGUAGE sql IMMUTABLE PARALLEL SAFE RETURN true;

CREATE DOMAIN small AS int CHECK (VALUE < 1000);
CREATE DOMAIN positive AS int CHECK (VALUE > 0);
CREATE DOMAIN leaders_int AS int8 CHECK (in_leader(true));
CREATE DOMAIN whole AS numeric(10, 0);
CREATE DOMAIN tenths AS numeric(10, 1);
CREATE DOMAIN short AS varchar(2);
CREATE DOMAIN word AS text;
CREATE DOMAIN icu_word AS text COLLATE icu;
CREATE DOMAIN nocase_word AS text COLLATE nocase;
CREATE DOMAIN second AS timestamp(0);
CREATE DOMAIN ints AS int[];
CREATE DOMAIN int_period AS int4range;

# A query that waits for a table while another transaction redefines it. It gives what plain SQL
# gives, or an ordinary error where it was parsed with a row type that is no more.

setup
{
  CREATE TABLE r (k text, t int4range);
  INSERT INTO r VALUES ('7', '[1,5)'), ('8', '[2,6)');
  CREATE TABLE s (k int, t int4range);
  INSERT INTO s VALUES (7, '[4,9)');
  ANALYZE r, s;
  CREATE FUNCTION outcome(query text) RETURNS SETOF text LANGUAGE plpgsql AS $$
  BEGIN
    RETURN QUERY EXECUTE 'SELECT t::text FROM ' || query;
  EXCEPTION WHEN OTHERS THEN
    RETURN NEXT SQLSTATE;
  END $$;
}

teardown { DROP TABLE IF EXISTS r, s, retired; DROP FUNCTION outcome; }

session changer
setup { BEGIN; }
step retype { ALTER TABLE r ALTER k TYPE int USING k::int; }
step reorder { ALTER TABLE r ADD copy text; UPDATE r SET copy = k; ALTER TABLE r DROP k; ALTER TABLE r RENAME copy TO k; }
step harmless { ALTER TABLE r ALTER k SET DEFAULT ''; UPDATE r SET t = '[0,5)'; }
step recreate { DROP TABLE r; CREATE TABLE r AS SELECT '7' AS k, int4range(3, 8) AS t; }
step swap { ALTER TABLE r RENAME TO retired; CREATE TABLE r AS SELECT '7' AS k, int4range(3, 8) AS t; }
step remove { DROP TABLE r; }
step commit { COMMIT; }

# The plain query waits beside the call, for comparison.
session plain
step plain { SELECT outcome($$r WHERE k = '7'$$); }

session reader
setup { RESET debug_discard_caches; }
step know_type { SET debug_discard_caches = 0; DO $$ BEGIN PERFORM (NULL::r).k; END $$; }
step typed { SELECT outcome($$tp_distinct(NULL::r) WHERE k = '7'$$); }
step nested { SELECT outcome($$tp_semi_join(NULL::s, tp_distinct(NULL::r), 'r.k = s.k::int')$$); }
step named { SELECT outcome($$tp_distinct('r') AS (k text, t int4range) WHERE k = '7'$$); }
step by_oid { SELECT outcome($$tp_distinct('r'::regclass) AS (k text, t int4range) WHERE k = '7'$$); }
step deferred { SELECT outcome($$tp_distinct(NULL::r) WITH ORDINALITY WHERE k = '7'$$); }

# The call waits in the planner.
permutation know_type retype plain typed(plain) commit
permutation know_type retype plain nested(plain) commit
permutation know_type retype plain deferred(plain) commit
permutation know_type reorder plain typed(plain) commit
permutation know_type reorder plain deferred(plain) commit
permutation know_type harmless plain typed(plain) commit
permutation know_type recreate plain typed(plain) commit
permutation know_type recreate plain nested(plain) commit
permutation know_type recreate plain deferred(plain) commit
permutation know_type swap plain typed(plain) commit
permutation know_type remove plain typed(plain) commit
permutation retype plain named(plain) commit
permutation retype plain by_oid(plain) commit
permutation recreate plain named(plain) commit
permutation recreate plain by_oid(plain) commit
permutation recreate plain nested(plain) commit
permutation swap plain named(plain) commit
permutation remove plain by_oid(plain) commit

# A session that has not read the row type yet waits in the server's parser, before tpset has a
# say. There a DROP fails the query as it fails unnest(ARRAY[NULL::r]).
permutation retype plain typed(plain) commit
permutation retype plain deferred(plain) commit
permutation reorder plain typed(plain) commit

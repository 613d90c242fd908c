# Both operands are read under the statement's snapshot, and SERIALIZABLE knows what they read.

setup
{
  CREATE TABLE r (k int, t int4range);
  CREATE TABLE s (LIKE r);
  INSERT INTO r VALUES (1, '[1,9)');
  INSERT INTO s VALUES (1, '[1,5)');
  CREATE VIEW gated AS SELECT * FROM r WHERE pg_advisory_xact_lock_shared(1) IS NOT NULL;
}

teardown { DROP TABLE r, s CASCADE; }

session writer
step close_gate { BEGIN; DO $$ BEGIN PERFORM pg_advisory_xact_lock(1); END $$; }
step change_both { UPDATE r SET t = '[11,19)'; UPDATE s SET t = '[11,15)'; COMMIT; }
step w_read { BEGIN ISOLATION LEVEL SERIALIZABLE; SELECT * FROM tp_except(NULL::r, NULL::s); }
step w_write { INSERT INTO s VALUES (1, '[5,7)'); COMMIT; }

session reader
step planned { SELECT * FROM tp_except(NULL::gated, NULL::s); }
step deferred { SELECT * FROM tp_except(NULL::gated, (SELECT 's')); }
step joined { SELECT * FROM tp_anti_join(NULL::gated, NULL::s, 'r.k = s.k'); }
step r_read { BEGIN ISOLATION LEVEL SERIALIZABLE; SELECT * FROM tp_except(NULL::r, NULL::s); }
step r_write { INSERT INTO s VALUES (1, '[6,8)'); }
step r_end { COMMIT; }

# s changes while the reader is held up in r. The answer is still [5,9).
permutation close_gate planned change_both
permutation close_gate deferred change_both
permutation close_gate joined change_both

# Both see a free stretch and book it; one must fail.
permutation w_read r_read w_write r_write r_end

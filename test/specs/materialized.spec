# Two writers, and a writer and a refresh, at each isolation level. Either the tables end up right,
# or one transaction fails with 40001 or 40P01. Readers never wait.

setup
{
  SET client_min_messages = warning;
  CREATE TABLE seen (k int, t int4range);
  CREATE TABLE noted (LIKE seen);
  DO $$ BEGIN
    PERFORM tp_create_view('pairs', 'SELECT k FROM seen GROUP BY k HAVING count(*) >= 2'),
            tp_create_view('noted_pairs', 'SELECT k FROM noted GROUP BY k HAVING count(*) >= 2');
    PERFORM tp_materialize('pairs', 'at_once'), tp_materialize('noted_pairs', 'later', true);
  END $$;
  CREATE VIEW state AS
    SELECT (SELECT array_agg(t) FROM pairs) AS view, (SELECT array_agg(t) FROM at_once) AS kept;
  CREATE VIEW noted_state AS
    SELECT (SELECT array_agg(t) FROM noted_pairs) AS view, (SELECT array_agg(t) FROM later) AS kept,
           (SELECT pending FROM tp_materialized WHERE name::text = 'later');
}

teardown { SET client_min_messages = warning; DROP TABLE seen, noted CASCADE; }

session one
setup { SET client_min_messages = warning; SET deadlock_timeout = '1h'; }
step rc1 { BEGIN; }
step rr1 { BEGIN ISOLATION LEVEL REPEATABLE READ; DO $$ BEGIN END $$; }
step sr1 { BEGIN ISOLATION LEVEL SERIALIZABLE; DO $$ BEGIN END $$; }
step write1 { INSERT INTO seen VALUES (1, '[0,6)'); }
step note1 { INSERT INTO noted VALUES (1, '[0,6)'); }
step refresh1 { SELECT tp_refresh('later'); }
step make1 { SELECT tp_materialize('pairs', 'third'); }
step replace1 { SELECT tp_create_view('noted_pairs', 'SELECT k + 1 AS k FROM noted', true); }
step commit1 { COMMIT; }
step undo1 { ROLLBACK; }

session two
setup { SET deadlock_timeout = '10ms'; }
step rc2 { BEGIN; }
step rr2 { BEGIN ISOLATION LEVEL REPEATABLE READ; DO $$ BEGIN END $$; }
step sr2 { BEGIN ISOLATION LEVEL SERIALIZABLE; DO $$ BEGIN END $$; }
step write2 { INSERT INTO seen VALUES (1, '[4,9)'); }
step note2 { INSERT INTO noted VALUES (1, '[4,9)'); }
step refresh2 { SELECT tp_refresh('later'); }
step commit2 { COMMIT; }

session reader
step read { TABLE state; }
step read_noted { TABLE noted_state; }
step read_third { SELECT t FROM third; }

# Neither row makes a pair by itself.
permutation rc1 rc2 write1 write2 read commit1 read commit2 read
permutation rr1 rr2 write1 write2 commit1 commit2 read
permutation sr1 sr2 write1 write2 commit1 commit2 read
permutation rr2 write1 write2 commit2 read
permutation rr1 rr2 write1 write2 undo1 commit2 write1 read

# Deferred writers wait neither for each other nor for a refresh, which leaves their notes.
permutation rc1 rc2 note1 note2 commit1 refresh1 commit2 read_noted refresh1 read_noted
permutation rr1 rr2 note1 note2 commit1 commit2 refresh1 read_noted
permutation sr1 sr2 note1 note2 commit1 commit2 refresh1 read_noted
permutation note1 rc1 refresh1 note2 read_noted commit1 read_noted refresh1 read_noted
permutation note1 rr1 refresh1 note2 commit1 read_noted refresh1 read_noted
permutation note1 sr1 sr2 refresh1 note2 commit1 commit2 read_noted refresh1 read_noted

# A refresh that cannot see all that has committed fails.
permutation note1 rr1 note2 refresh1 commit1 read_noted
permutation note1 sr1 note2 refresh1 commit1 read_noted

# Refreshes take turns.
permutation rc1 rc2 note1 note2 refresh1 refresh2 commit1 commit2 read_noted
permutation rr1 rr2 note1 note2 refresh1 refresh2 commit1 commit2 read_noted

# Each has what the other needs.
permutation rc1 rc2 write1 refresh2 refresh1(write2) write2(*) commit1 commit2 read

# Making a table or replacing its view waits for writers, and misses none.
permutation write1 rc2 write2 rr1 make1 commit2 commit1 read_third
permutation write1 rr2 make1 write2 commit2 read_third
permutation rc2 note2 replace1 commit2 refresh1 read_noted

# A portion cuts the version of a row that it ends up writing, as another transaction has left it.

setup
{
  CREATE TABLE pay (amount int, t int4range);
  INSERT INTO pay VALUES (10, '[0,10)');
}

teardown { DROP TABLE pay; }

session one
setup { BEGIN; }
step change { UPDATE pay SET amount = 20, t = '[1,8)'; }
step move_away { UPDATE pay SET t = '[7,9)'; }
step cut_too { SELECT tp_for_portion('[5,10)', 'UPDATE pay SET amount = amount + 5'); }
step delete_too { SELECT tp_for_portion('[1,2)', 'DELETE FROM pay'); }
step commit { COMMIT; }

session two
step repeatable { BEGIN ISOLATION LEVEL REPEATABLE READ; }
step update { SELECT tp_for_portion('[4,6)', 'UPDATE pay SET amount = amount + 1'); }
step delete { SELECT tp_for_portion('[4,6)', 'DELETE FROM pay'); }
step volatile { SELECT tp_for_portion('[4,6)', 'UPDATE pay SET amount = amount + 1 WHERE random() < 2'); }
step end { COMMIT; }
step read { SELECT * FROM pay ORDER BY t; }

permutation change update commit read
permutation change volatile commit read
permutation change delete commit read
permutation move_away update commit read

# It also cuts what the other's portion has left, which a plain UPDATE would not see.
permutation cut_too update commit read
permutation delete_too delete commit read
permutation cut_too repeatable update commit end read

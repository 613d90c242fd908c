# UPDATE ... FROM a call, while another transaction changes the same row. The new version of the
# row is checked against the very row of the call that the old one had joined with.

setup
{
  CREATE TABLE r (k int, t int4range);
  CREATE TABLE s (LIKE r);
  INSERT INTO r VALUES (1, '[1,9)'), (2, '[1,5)');
  INSERT INTO s VALUES (1, '[4,9)');
  CREATE INDEX ON r (k);
  CREATE TABLE target (id int, k int, total int);
  INSERT INTO target VALUES (1, 1, 0);
}

teardown { DROP TABLE r, s, target; }

session one
setup { BEGIN; }
step add { UPDATE target SET total = total + 100; UPDATE s SET t = '[2,9)'; }
step rekey { UPDATE target SET k = 2; }
step remove { DELETE FROM target; }
step commit { COMMIT; }

session two
step by_except
{
  UPDATE target SET total = total + upper(t) FROM tp_except(NULL::r, NULL::s) x
  WHERE x.k = target.k RETURNING target.*;
}
step by_join
{
  UPDATE target SET total = total + upper(t)
  FROM tp_anti_join('r', 's', 'r.k = s.k') AS x(k int8, t int4range)
  WHERE x.k = target.k RETURNING target.*;
}
step by_subquery
{
  UPDATE target SET total = total + (SELECT upper(t) FROM tp_except(NULL::r, NULL::s) x WHERE x.k = target.k)
  RETURNING *;
}

# 104: the other's total, and the end that this statement's snapshot saw
permutation add by_except commit
permutation add by_join commit
permutation add by_subquery commit

# The new version does not join, though another row of the call would.
permutation rekey by_except commit
permutation remove by_except commit

# A subquery is run again for the new key.
permutation rekey by_subquery commit

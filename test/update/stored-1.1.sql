-- What release 1.1 added: counts, calls across time, and views over plain SQL.
CREATE TABLE counts AS SELECT k AS id, lineage_at_least(2, lineage) AS l FROM r GROUP BY k;
CREATE TABLE pay AS SELECT i % 45 AS k, i % 7 AS amount, int4range(i, i + 100) AS t FROM generate_series(1, 300) i;
CREATE TABLE grade AS SELECT i AS amount, 'g' || i % 3 AS name FROM generate_series(0, 5) i;
CREATE VIEW episodes AS SELECT * FROM tp_episodes(NULL::r, 5);
CREATE VIEW never AS SELECT * FROM tp_never(NULL::r, NULL::s, 'r.k = s.k');

SELECT tp_create_view('q_joined', 'SELECT r.k FROM r JOIN s ON r.k = s.k WHERE s.k % 2 = 0');
SELECT tp_create_view('q_padded', 'SELECT concat(k, name) AS k FROM pay LEFT JOIN grade USING (amount)');
SELECT tp_create_view('q_unmatched', 'SELECT k FROM r WHERE k NOT IN (SELECT k FROM s) EXCEPT SELECT k FROM pay');
SELECT tp_create_view('q_summed', $$SELECT k || ':' || sum(amount) AS k FROM pay GROUP BY pay.k$$);
SELECT tp_create_view('q_counted', 'SELECT k FROM r GROUP BY k HAVING count(*) >= 2');
SELECT tp_create_view('q_nested', 'WITH w AS (SELECT k FROM q_joined UNION SELECT k FROM episodes) TABLE w INTERSECT SELECT k + 1 FROM w');
CREATE VIEW q_sliced AS SELECT * FROM tp_timeslice(NULL::q_nested, '[200,400)');

-- An OR of long ANDs, against the sum over all worlds. Most are runs of a sequence, which have a
-- method of their own; a stray event in a term must send the formula to the others.
\pset format unaligned
\pset tuples_only

CREATE FUNCTION pg_temp.dice(seed int, sides int) RETURNS int IMMUTABLE RETURN abs(hashint4(seed) % sides);
CREATE TEMP TABLE events AS SELECT i, md5(i::text) AS name, (0.5 + i / 30.0)::float8 AS p FROM generate_series(0, 13) i;
CREATE TEMP TABLE worlds AS
    SELECT w, exp(sum(ln(CASE w >> i & 1 WHEN 1 THEN p ELSE 1 - p END))) AS weight
    FROM generate_series(0, 16383) w, events GROUP BY w;
-- A term has the events of its mask. Those of `flipped` are negated.
CREATE TEMP TABLE terms AS
    SELECT c, ((1 << 6 + pg_temp.dice(c * 100 + start, 1 + c % 3)) - 1 << start) & 16383
              | CASE WHEN c % 5 = 0 AND start = 1 THEN 1 << 11 ELSE 0 END AS mask,
           pg_temp.dice(c, 16384) AS flipped
    FROM generate_series(1, 20) c, generate_series(0, 8) start;

WITH formulas AS (
    SELECT c, lineage_or(term) AS l
    FROM (SELECT c, lineage_and(CASE flipped >> i & 1 WHEN 1 THEN !lineage(name, p) ELSE lineage(name, p) END) AS term
          FROM terms JOIN events ON mask >> i & 1 = 1 GROUP BY c, mask) x
    GROUP BY c),
truth AS (
    SELECT c, sum(weight) AS p, sum(weight / CASE w >> 6 & 1 WHEN 1 THEN 0.7 ELSE -0.3 END) AS influence
    FROM (SELECT DISTINCT c, w, weight FROM terms JOIN worlds ON (w # flipped) & mask = mask) x GROUP BY c)
SELECT count(*), max(abs(probability(l) / truth.p - 1)) < 1e-12, max(abs(own.influence - truth.influence)) < 1e-12
FROM formulas JOIN truth USING (c), lineage_influence(l) own WHERE own.event = md5('6');

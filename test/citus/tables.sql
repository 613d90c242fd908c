-- The same tables twice: in the schema "here" they are local, in "there" Citus has them.
SET citus.shard_count = 4;
SELECT setseed(0.5);
CREATE SCHEMA here;
CREATE SCHEMA there;
CREATE DOMAIN public.positive AS int CHECK (VALUE > 0);
CREATE TYPE public.mood AS ENUM ('sad', 'fine', 'glad');
CREATE COLLATION public.caseless (provider = icu, locale = 'und-u-ks-level2', deterministic = false);

SET search_path = here, public;
CREATE TABLE a AS
    SELECT i % 23 AS k, 'x' || i % 3 AS x, int4range(s, s + 1 + i % 17) AS t, lineage('a' || i, round(random()::numeric, 2)::float8) AS lineage
    FROM (SELECT i, (random() * 60)::int AS s FROM generate_series(1, 300) i) i;
CREATE TABLE b AS
    SELECT i % 19 + 6 AS k, 'x' || i % 4 AS x, int4range(s, s + 1 + i % 11) AS t, lineage('b' || i, random()) AS lineage
    FROM (SELECT i, (random() * 60)::int AS s FROM generate_series(1, 200) i) i;
-- Certain rows; distributed by another column; in other shards; on every node; on the coordinator.
CREATE TABLE sure AS SELECT k, length(lineage::text) % 5 AS n, t FROM a;
CREATE TABLE by_x AS TABLE b;
CREATE TABLE apart AS TABLE b;
CREATE TABLE ref AS SELECT * FROM b WHERE k % 3 = 0;
CREATE TABLE loc AS SELECT * FROM b WHERE k % 2 = 0;
CREATE TABLE managed AS TABLE loc;
CREATE TABLE single AS TABLE ref;
CREATE TABLE keys AS SELECT k, k * 2 AS at FROM generate_series(1, 30) k;
CREATE TABLE sink (LIKE a);
-- Domains, lengths, collations, a dropped column, a float4 probability, NULLs, and partitions.
CREATE TABLE odd1 (gone int, k positive, m mood, c char(4) COLLATE "POSIX", t numrange, lineage lineage, p real);
ALTER TABLE odd1 DROP gone;
CREATE TABLE odd2 (LIKE odd1);
INSERT INTO odd1 SELECT k + 1, (enum_range(NULL::mood))[k % 4], x, numrange(lower(t), upper(t), '[]'), lineage FROM a;
INSERT INTO odd2 SELECT k + 1, (enum_range(NULL::mood))[k % 4], x, numrange(lower(t) + 0.5, upper(t)), lineage FROM b;
CREATE TABLE named1 AS SELECT ('n' || k)::varchar(8) AS name, tstzrange(to_timestamp(lower(t) * 86400), to_timestamp(upper(t) * 86400)) AS t, lineage FROM a;
CREATE TABLE named2 AS SELECT ('n' || k)::varchar(8) AS name, tstzrange(to_timestamp(lower(t) * 86400), to_timestamp(upper(t) * 86400)) AS t, lineage FROM b;
CREATE TABLE parted AS TABLE b;
CREATE TABLE long_day AS
    SELECT 1 AS k, unnest('{"[2024-11-02 15:00Z,2024-11-02 16:00Z)", "[2024-11-03 17:00Z,2024-11-03 18:00Z)"}'::tstzrange[]) AS t;
-- Steps of 5 hours from 30 October 2024. New York's clocks go back on 3 November.
SELECT format($$CREATE TABLE z%s AS SELECT k, x, tstzrange(to_timestamp(1730246400 + lower(t) * 18000), to_timestamp(1730246400 + upper(t) * 18000)) AS t, lineage FROM %1$s$$, name)
FROM unnest('{a, b, ref, loc}'::text[]) name \gexec

SET search_path = there, public;
SELECT format('CREATE TABLE %I (LIKE %s) %s', relname, oid::regclass, CASE relname WHEN 'parted' THEN 'PARTITION BY RANGE (x)' END)
FROM pg_class WHERE relnamespace = 'here'::regnamespace \gexec
CREATE TABLE parted1 PARTITION OF parted FOR VALUES FROM (MINVALUE) TO ('x2');
CREATE TABLE parted2 PARTITION OF parted FOR VALUES FROM ('x2') TO (MAXVALUE);
ALTER TABLE odd1 ADD gone int;
ALTER TABLE odd1 DROP gone;
SELECT create_distributed_table(name, 'k') FROM unnest('{a, b, sure, keys, sink, parted, odd1, odd2, za, zb, long_day}'::regclass[]) name;
SELECT create_distributed_table(name, 'name') FROM unnest('{named1, named2}'::regclass[]) name;
SELECT create_distributed_table('by_x', 'x');
SELECT create_distributed_table('apart', 'k', shard_count => 3);
SELECT create_distributed_table('single', NULL);
SELECT create_reference_table('ref'), create_reference_table('zref');
SELECT citus_add_local_table_to_metadata('managed');
SELECT format('INSERT INTO %I TABLE %s', relname, oid::regclass)
FROM pg_class WHERE relnamespace = 'here'::regnamespace \gexec

SELECT format('SET search_path = %s, public', name),
       'CREATE VIEW recent AS SELECT * FROM a WHERE upper(t) > 30',
       'CREATE VIEW either AS SELECT * FROM tp_union(NULL::a, NULL::b)',
       $$SELECT tp_create_view('headcount', 'SELECT k, count(*) AS n FROM sure GROUP BY k')$$,
       $$SELECT tp_create_view('total', 'SELECT count(*) AS n FROM sure')$$,
       $$SELECT tp_create_view('lonely', 'SELECT k FROM loc EXCEPT SELECT k FROM loc WHERE x = ''x1''')$$,
       $$CREATE FUNCTION rows_of_b(least_k int DEFAULT 8) RETURNS SETOF b LANGUAGE sql STABLE AS 'SELECT * FROM b WHERE k >= least_k'$$
FROM unnest('{here, there}'::text[]) name \gexec

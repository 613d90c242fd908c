-- The formats of release 1.0. Every later release must pass this test unchanged.
\pset format unaligned
\pset tuples_only
\pset fieldsep '  ;  '
BEGIN;
CREATE TABLE sample (text text, bytes bytea, p float8);
\copy sample FROM 'test/data/lineage-1.0.tsv'
CREATE TABLE sent (l lineage);
\copy sent FROM 'test/data/lineage-1.0.pgcopy' WITH (FORMAT binary)

-- This cast hands the bytes to the functions as if they came from disk.
CREATE CAST (bytea AS lineage) WITHOUT FUNCTION;
SELECT count(*), bool_and(bytes::lineage::text = text), bool_and(text::lineage = bytes::lineage),
       bool_and(CASE WHEN p IS NOT NULL THEN abs(probability(bytes::lineage) - p) <= p * 1e-15 END)
FROM sample;
SELECT same_rows('SELECT text FROM sample', 'TABLE sent');

-- Indexes and hash partitions depend on the order and the hash, and stored choices on their names.
SELECT array_agg(left(text, 12) ORDER BY bytes::lineage) FROM sample;
SELECT lineage_hash('a1:0.3'), lineage_hash_extended('a1:0.3', 1);
SELECT tp_choice('w', '{0.2,0.3,0.4}', i) FROM generate_series(1, 3) i;

SELECT error_of($$SELECT probability('\x0202'::bytea::lineage)$$);
ROLLBACK;

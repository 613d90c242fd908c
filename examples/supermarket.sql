-- The supermarket of the paper: products bought (a), ordered (b) and in stock (c), by day.
CREATE EXTENSION IF NOT EXISTS tpset;

CREATE TABLE a (product text, lineage lineage, t int4range, p float8);
CREATE TABLE b (LIKE a);
CREATE TABLE c (LIKE a);

INSERT INTO a VALUES ('milk', 'a1', '[2,10)', 0.3), ('chips', 'a2', '[4,7)', 0.8),
                     ('dates', 'a3', '[1,3)', 0.6);
INSERT INTO b VALUES ('milk', 'b1', '[5,9)', 0.6), ('chips', 'b2', '[3,6)', 0.9);
INSERT INTO c VALUES ('milk', 'c1', '[1,4)', 0.6), ('milk', 'c2', '[6,8)', 0.7),
                     ('chips', 'c3', '[4,5)', 0.7), ('chips', 'c4', '[7,9)', 0.8);
ANALYZE a, b, c;

-- Twelve digits, so that 0.014 does not print as 0.013999999999999992.
SET extra_float_digits = -3;

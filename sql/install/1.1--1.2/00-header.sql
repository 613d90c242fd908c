\echo Use "ALTER EXTENSION tpset UPDATE" to load this file. \quit

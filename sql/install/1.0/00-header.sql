\echo Use "CREATE EXTENSION tpset" to load this file. \quit


-- Raises an error at the first table that is wrong. make soak-live runs 100,000 changes.
CREATE SCHEMA live;
SET search_path = live, public;
SET client_min_messages = warning;
SET timezone = 'Europe/Berlin';
\set ECHO none
\i test/live/state.sql
\i test/live/random.sql
\set ECHO all
CALL trials(seed => 1, views => 40, changes => 15);
DROP SCHEMA live CASCADE;


-- The control file's comment counts only for a new installation.
COMMENT ON EXTENSION tpset IS 'SQL over time-bound, uncertain rows: when, and how likely?';

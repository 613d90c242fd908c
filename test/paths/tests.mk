# Random queries with every rewrite and fast path, against the plain path. See paths.pl.
SERVER_CHECKS += check-paths

check-paths:
	prove test/paths/paths.pl

# This is a soak, and no part of scripts/test.
check-paths-long:
	TPSET_QUERIES=100000 prove --verbose test/paths/paths.pl

.PHONY: check-paths check-paths-long

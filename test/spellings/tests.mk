# Spellings of one question, which must give the same rows for about the same work. See spellings.pl.
SERVER_CHECKS += check-spellings

check-spellings:
	prove test/spellings/spellings.pl

# This is a soak, and no part of scripts/test.
check-spellings-long:
	TPSET_ROUNDS=100 prove --verbose test/spellings/spellings.pl

.PHONY: check-spellings check-spellings-long

# Random changes under random materialized tables. sql/materialized_random.sql is the quick form.
LIVE_VIEWS ?= 2500

soak-live:
	PGOPTIONS='-c client_min_messages=warning -c timezone=Europe/Berlin -c jit=off' \
	    psql -Xq -v ON_ERROR_STOP=1 -c 'CREATE DATABASE soak_live' -c '\connect soak_live' \
	    -c 'CREATE EXTENSION tpset' -f test/live/state.sql -f test/live/random.sql \
	    -c "CALL trials($${TPSET_SEED:-1000}, $(LIVE_VIEWS), 40)" \
	    -c '\connect postgres' -c 'DROP DATABASE soak_live'

.PHONY: soak-live

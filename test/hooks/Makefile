# A planner_hook for test/t/hooks.pl, which builds it.
MODULES = swap_tables
override with_llvm = no

PG_CONFIG ?= pg_config
PGXS := $(shell $(PG_CONFIG) --pgxs)
include $(PGXS)

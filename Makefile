EXTENSION = tpset

# The core knows nothing of PostgreSQL; the rest connects it to the server.
SERVER_DIRS = pg algebra analyzer rewrite planner executor maintain functions
CORE_SOURCES := $(sort $(wildcard src/core/*/*.cpp))
SERVER_SOURCES := $(sort $(wildcard $(foreach d,$(SERVER_DIRS),src/$d/*.cpp src/$d/*/*.cpp)))

MODULE_big = tpset
OBJS = $(CORE_SOURCES:.cpp=.o) $(SERVER_SOURCES:.cpp=.o)
# A new installation runs the updates too, so it cannot differ from an updated one.
DATA_built = $(patsubst sql/install/%,sql/tpset--%.sql,$(wildcard sql/install/*))
REGRESS = setup $(filter-out setup tpset--%,$(sort $(basename $(notdir $(wildcard sql/*.sql)))))
REGRESS_OPTS = --load-extension=tpset --encoding=UTF8 --no-locale
EXTRA_CLEAN = $(OBJS:.o=.d) build output_iso

WARNINGS = -Wall -Wextra -Wno-missing-field-initializers $(if $(WERROR),-Werror)
PG_CPPFLAGS = -Isrc -isystem $(includedir_server)
PG_CXXFLAGS = -std=c++17 -fPIC -fvisibility=hidden -MMD -MP $(WARNINGS)
SHLIB_LINK = -lstdc++

# The JIT cannot inline functions that handle exceptions, so bitcode would go unused.
override with_llvm = no

PG_CONFIG ?= pg_config
PGXS := $(shell $(PG_CONFIG) --pgxs)
include $(PGXS)

# Without the server's include path, the core cannot come to depend on it.
$(CORE_SOURCES:.cpp=.o) build/core.h.gch: override CPPFLAGS := $(filter-out -I/%,$(filter -I% -D%,$(CPPFLAGS)))

# Line numbers are enough for a backtrace or a profile. For a debugger, make DEBUG=-g.
DEBUG ?= -g1
override CXXFLAGS := $(filter-out -g,$(CXXFLAGS)) $(DEBUG)

build/core.h.gch: src/core/base/precompiled.h
build/server.h.gch: src/pg/precompiled.h
build/%.h.gch:
	@mkdir -p $(@D)
	echo '#include "$(patsubst src/%,%,$(firstword $^))"' > $(basename $@)
	$(COMPILE.cc) -x c++-header -MF $@.d $(basename $@) -o $@

$(CORE_SOURCES:.cpp=.o): build/core.h.gch
$(CORE_SOURCES:.cpp=.o): private override CXXFLAGS += -include build/core.h
$(SERVER_SOURCES:.cpp=.o): build/server.h.gch
$(SERVER_SOURCES:.cpp=.o): private override CXXFLAGS += -include build/server.h

.SECONDEXPANSION:
$(DATA_built): sql/tpset--%.sql: $$(sort $$(wildcard sql/install/$$*/*.sql))
	cat $^ > $@

-include $(OBJS:.o=.d) $(wildcard build/*.gch.d)
include test/tests.mk $(wildcard test/*/tests.mk) bench/bench.mk scripts/package.mk

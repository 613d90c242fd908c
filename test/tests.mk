# Tests beyond pg_regress. Those that need a server use the one that libpq's variables name;
# scripts/test runs them all against a throwaway cluster.

# A test/*/tests.mk adds to these two what scripts/test is to build and to run.
TEST_PROGRAMS = build/unit-tests build/oracle-tests build/stream_csv build/benchmark release-1.0
SERVER_CHECKS = installcheck check-isolation check-oracle check-benchmark

ISOLATION_SPECS = $(basename $(notdir $(wildcard test/specs/*.spec)))

# libpqxx 7.10 and later are built for C++20, which changes their ABI.
CLIENT_STD := $(shell pkg-config --atleast-version=7.10 libpqxx 2>/dev/null && echo c++20 || echo c++17)
CLIENT_CXX = $(CXX) -std=$(CLIENT_STD) $(WARNINGS)
CLIENT_LIBS = -lpqxx -lpq

# The core's tests run under AddressSanitizer and UndefinedBehaviorSanitizer.
SANITIZE = -fsanitize=address,undefined -fno-sanitize-recover=all
STANDALONE_SOURCES = $(CORE_SOURCES) test/standalone_host.cpp
UNIT_OBJS = $(patsubst %.cpp,build/unit/%.o,$(STANDALONE_SOURCES) $(wildcard test/unit/*.cpp))

build/unit/%.o: %.cpp
	@mkdir -p $(@D)
	$(CXX) -std=c++17 -g1 $(if $(filter src/%,$<),-O1) $(SANITIZE) $(WARNINGS) -Isrc -MMD -MP -c $< -o $@

build/unit-tests: $(UNIT_OBJS)
	$(CXX) $(SANITIZE) $^ -lgtest_main -lgtest -lrapidcheck -lbdd -pthread -o $@

build/oracle-tests: $(wildcard test/oracle/*)
	@mkdir -p $(@D)
	$(CLIENT_CXX) -O1 $(filter %.cpp,$^) -lgtest_main -lgtest $(CLIENT_LIBS) -pthread -o $@

build/stream_csv: examples/stream_csv.cpp
	@mkdir -p $(@D)
	$(CLIENT_CXX) $< $(CLIENT_LIBS) -lcsv -o $@

# test/t/update.pl stores data with release 1.0, where git has it. Its speed does not matter.
RELEASE_1_0 = 466a7d0af31f6717ebfb37f2c4e20dea4c171c49

release-1.0:
	if [ ! -e build/$@/Makefile ] && git cat-file -e $(RELEASE_1_0) 2>/dev/null; then \
	    mkdir -p build/$@ && git archive $(RELEASE_1_0) | tar -x -C build/$@; fi
	if [ -e build/$@/Makefile ]; then $(MAKE) -C build/$@ WERROR= CXXFLAGS='-O0 -fwrapv'; fi

check-unit: build/unit-tests
	RC_PARAMS="seed=$${TPSET_SEED:-1} max_success=200" $< --gtest_brief=1

check-oracle: build/oracle-tests
	$< --gtest_brief=1

check-isolation:
	$(top_builddir)/src/test/isolation/pg_isolation_regress --bindir=$(bindir) --inputdir=test \
	    --outputdir=output_iso --load-extension=tpset $(ISOLATION_SPECS)

check-tap: build/stream_csv
	scripts/tap

# The benchmark fails if its contenders disagree.
check-benchmark: build/benchmark
	$< --quick > build/benchmark.log

# libFuzzer on the two lineage readers. This is a soak, and no part of scripts/test.
FUZZ_SECONDS ?= 600
FUZZ_SOURCES = $(filter src/core/base/% src/core/lineage/% src/core/probability/% test/%,$(STANDALONE_SOURCES))
FUZZ_OBJS = $(FUZZ_SOURCES:%.cpp=build/fuzz/%.o)

build/fuzz/%.o: %.cpp
	@mkdir -p $(@D)
	clang++ -std=c++17 -g -O1 $(SANITIZE) -fsanitize=fuzzer-no-link -Isrc -MMD -MP -c $< -o $@

build/fuzz/%-reader: build/fuzz/test/fuzz/%.o $(FUZZ_OBJS)
	clang++ $(SANITIZE) -fsanitize=fuzzer $^ -o $@

fuzz-%: build/fuzz/%-reader
	@mkdir -p build/fuzz/$*-corpus
	$< -max_total_time=$(FUZZ_SECONDS) -max_len=512 -dict=test/fuzz/lineage.dict \
	    -artifact_prefix=build/fuzz/ build/fuzz/$*-corpus

fuzz: fuzz-text fuzz-binary

.SECONDEXPANSION:
test-programs: all $$(TEST_PROGRAMS)

# These share a server, so they take turns. The TAP tests have their own, and can run meanwhile.
check-in-turn:
	for check in check-unit $(SERVER_CHECKS); do $(MAKE) $$check || exit; done

# These keep to databases of their own, and so can run beside installcheck.
check-quickly:
	$(MAKE) check-worlds && $(MAKE) check-isolation

.PHONY: check-quickly test-programs release-1.0 check-in-turn check-unit check-oracle check-isolation check-tap check-benchmark fuzz
.PRECIOUS: build/fuzz/%.o build/fuzz/%-reader

-include $(UNIT_OBJS:.o=.d) $(FUZZ_OBJS:.o=.d)

# The benchmark's program. scripts/bench runs it against a throwaway cluster.
BENCH_OBJS = $(patsubst %.cpp,build/bench/%.o,$(wildcard bench/*.cpp) test/standalone_host.cpp)

# Most files only send SQL and wait, and compile three times as fast unoptimized.
build/bench/%.o: %.cpp
	@mkdir -p $(@D)
	$(CLIENT_CXX) $(if $(shell grep -l '"core/' $<),-O2) -Isrc -MMD -MP -c $< -o $@

build/benchmark: $(BENCH_OBJS) $(CORE_SOURCES:.cpp=.o)
	$(CXX) $^ $(CLIENT_LIBS) -pthread -o $@

-include $(BENCH_OBJS:.o=.d)

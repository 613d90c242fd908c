# The benchmark's program. scripts/bench runs it against a throwaway cluster.
BENCH_OBJS = $(patsubst %.cpp,build/bench/%.o,$(wildcard bench/*.cpp) test/standalone_host.cpp)

build/bench/%.o: %.cpp
	@mkdir -p $(@D)
	$(CLIENT_CXX) -O2 -Isrc -MMD -MP -c $< -o $@

build/benchmark: $(BENCH_OBJS) $(CORE_SOURCES:.cpp=.o)
	$(CXX) $^ $(CLIENT_LIBS) -pthread -o $@

-include $(BENCH_OBJS:.o=.d)

# Random queries through tp_query(), against plain SQL in every possible world.
WORLDS_OBJS = $(patsubst test/%.cpp,build/%.o,$(wildcard test/worlds/*.cpp))
TEST_PROGRAMS += build/worlds-tests
SERVER_CHECKS += check-worlds

build/worlds/%.o: test/worlds/%.cpp
	@mkdir -p $(@D)
	$(CLIENT_CXX) -MMD -MP -c $< -o $@

build/worlds-tests: $(WORLDS_OBJS)
	$(CXX) $^ $(CLIENT_LIBS) -o $@

check-worlds: build/worlds-tests
	$< 3000

soak-worlds: build/worlds-tests
	$< 100000

.PHONY: check-worlds soak-worlds

-include $(WORLDS_OBJS:.o=.d)

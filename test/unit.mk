# The core's tests, under AddressSanitizer and UndefinedBehaviorSanitizer.
SANITIZE = -fsanitize=address,undefined -fno-sanitize-recover=all
UNIT_SOURCES = $(CORE_SOURCES) test/standalone_host.cpp $(wildcard test/unit/*.cpp)
UNIT_OBJS = $(UNIT_SOURCES:%.cpp=build/unit/%.o)
UNIT_LIBS = -lgtest_main -lgtest -lrapidcheck -lbdd -pthread

build/unit/%.o: %.cpp
	@mkdir -p $(@D)
	$(CXX) -std=c++17 -g1 $(if $(filter src/%,$<),-O1) $(SANITIZE) $(WARNINGS) -Isrc -MMD -MP -c $< -o $@

build/unit-tests: $(UNIT_OBJS)
	$(CXX) $(SANITIZE) $^ $(UNIT_LIBS) -o $@

.PHONY: check-unit
check-unit: build/unit-tests
	RC_PARAMS="seed=$${TPSET_SEED:-1}" $< --gtest_brief=1

-include $(UNIT_OBJS:.o=.d)

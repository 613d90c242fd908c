// The standard headers that most files need. The Makefile has them parsed once, which is a third
// of a clean build. Each file still includes what it uses, and the linter sees to that.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <limits>
#include <map>
#include <memory>
#include <numeric>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

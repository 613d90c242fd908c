// Random choices that are the same with every standard library.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <random>
#include <string>
#include <vector>

namespace worlds {

class Dice {
  public:
    explicit Dice(std::uint64_t seed) : engine_(seed) {}

    int below(std::size_t limit) { return static_cast<int>(engine_() % limit); }
    bool one_in(int count) { return below(count) == 0; }

    template <typename T>
    T pick(const std::vector<T> &choices) {
        return choices[below(choices.size())];
    }
    std::string pick(std::initializer_list<const char *> choices) {
        return choices.begin()[below(choices.size())];
    }

  private:
    std::mt19937_64 engine_;
};

// The parts of a braced list are made in order, which those of a + b need not be.
inline std::string concat(std::initializer_list<std::string> parts) {
    std::string text;
    for (const std::string &part : parts)
        text += part;
    return text;
}

inline std::string joined(const std::vector<std::string> &parts, const char *separator = ", ") {
    std::string text;
    for (std::size_t i = 0; i < parts.size(); i++)
        text += (i == 0 ? "" : separator) + parts[i];
    return text;
}

}  // namespace worlds

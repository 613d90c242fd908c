// Random formulas with shared parts and counts, and what they mean in each world.
#pragma once

#include <algorithm>
#include <cmath>

#include "support.h"

namespace tpset::test {

struct Dag {
    struct Part {
        char kind;  // e ! & | #
        std::vector<int> operands = {};
        std::vector<std::int64_t> weights = {};
        std::int64_t k = 0;
    };

    // The first parts are the events, and the last is the whole.
    Dag(std::mt19937 &random, int events, int size, bool counts) {
        const double choices[] = {0, 1, 0.5, 0.5, 0.3, 0.9, 0.01, 0.7, 0.25, 0.6, 1e-200, 1e-120};
        for (int i = 0; i < events; i++) {
            parts.push_back({'e'});
            ps.push_back(choices[random() % std::size(choices)]);
            names.push_back("e" + std::to_string(i) +
                            std::string(random() % 5 == 0 ? 50 + random() % 8 : 0, 'x'));
        }
        while (static_cast<int>(parts.size()) < events + size)
            add_part(random, "!&&||###"[random() % (counts ? 8 : 5)]);
    }

    void add_part(std::mt19937 &random, char kind) {
        Part part = {kind};
        const std::int64_t unit = random() % 4 == 0 ? 1000000000000 : 1;
        const bool weighted = random() % 2 == 0;
        for (auto n = kind == '!' ? 1 : 2 + random() % (kind == '#' ? 6 : 3); n > 0; n--) {
            const std::size_t reach =
                random() % 2 == 0 ? std::min<std::size_t>(4, parts.size()) : parts.size();
            part.operands.push_back(static_cast<int>(parts.size() - 1 - random() % reach));
            part.weights.push_back(weighted ? unit * static_cast<int>(random() % 4) + 1 : 1);
            part.k += random() % 2 == 0 ? part.weights.back() : 0;
        }
        // The same rows, counted to another number.
        if (kind == '#' && parts.back().kind == '#' && parts.back().k > 0 && random() % 2 == 0) {
            part = parts.back();
            part.k--;
        }
        parts.push_back(part);
    }

    std::string text(std::size_t root) const {
        std::string all;
        for (std::size_t i = 0; i <= root; i++) {
            const Part &part = parts[i];
            all += "$" + std::to_string(i) + " = ";
            all += part.kind == 'e'   ? names[i] + ":" + number_text(ps[i])
                   : part.kind == '#' ? "at_least(" + std::to_string(part.k)
                   : part.kind == '!' ? "!"
                                      : "";
            for (std::size_t j = 0; j < part.operands.size(); j++) {
                all += part.kind == '#' ? ", " + std::to_string(part.weights[j]) + " * "
                                        : std::string(j > 0 ? 1 : 0, part.kind);
                all += "$" + std::to_string(part.operands[j]);
            }
            all += part.kind == '#' ? ");" : ";";
        }
        return all + "$" + std::to_string(root);
    }

    std::string formula(std::size_t root) const { return stored(text(root)); }
    std::size_t last() const { return parts.size() - 1; }

    std::vector<char> truths(unsigned world) const {
        std::vector<char> all;
        for (const Part &part : parts) {
            std::size_t count = 0;
            std::int64_t sum = 0;
            for (std::size_t j = 0; j < part.operands.size(); j++) {
                count += all[part.operands[j]];
                sum += all[part.operands[j]] * part.weights[j];
            }
            all.push_back(static_cast<char>(part.kind == 'e'   ? (world >> all.size() & 1) != 0
                                            : part.kind == '!' ? count == 0
                                            : part.kind == '&' ? count == part.operands.size()
                                            : part.kind == '|' ? count > 0
                                                               : sum >= part.k));
        }
        return all;
    }

    // Of the worlds in which both parts hold. A long double has room for all these products.
    long double weigh(std::size_t one, std::size_t other) const {
        long double sum = 0;
        for (unsigned world = 0; world < 1U << ps.size(); world++) {
            long double weight = 1;
            for (std::size_t i = 0; i < ps.size(); i++)
                weight *= (world >> i & 1) != 0 ? ps[i] : 1 - static_cast<long double>(ps[i]);
            if (weight == 0)
                continue;
            const std::vector<char> all = truths(world);
            sum += all[one] != 0 && all[other] != 0 ? weight : 0;
        }
        return sum;
    }

    std::vector<Part> parts;
    std::vector<double> ps;
    std::vector<std::string> names;
};

inline bool near(long double actual, long double expected) {
    return std::fabs(actual - expected) <= 1e-10 * std::fabs(expected) + 5e-324;
}

}  // namespace tpset::test

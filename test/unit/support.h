// Formulas as text and as plain trees, for the tests of the core.
#pragma once

#include <gtest/gtest.h>
#include <rapidcheck.h>
#include <rapidcheck/gtest.h>

#include <memory>
#include <random>
#include <string>
#include <vector>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/lineage/batch.h"
#include "core/lineage/parse.h"
#include "core/lineage/print.h"

namespace tpset::test {

constexpr std::size_t kMemory = std::size_t{256} << 20;

inline std::string stored(const std::string &text) {
    ByteBuffer out;
    lineage::parse_text(text, out);
    return std::string(out.view());
}

inline std::string printed(Bytes formula, lineage::Notation notation = lineage::Notation::Full) {
    ByteBuffer out;
    lineage::print(formula, notation, lineage::Sharing::Expanded, out);
    return std::string(out.view());
}

// Owns a batch's block.
struct Accumulated {
    Accumulated(lineage::Tag kind, int k) : block(lineage::Batch::make(kind, k)) {}

    template <typename T>
    void add(const T &more) {
        if (lineage::Batch *next = block->add(more); next != block.get())
            block.reset(next);
    }

    std::string result() const {
        ByteBuffer out;
        block->result(out);
        return std::string(out.view());
    }

    struct Release {
        void operator()(void *memory) const { host::release(memory); }
    };
    std::unique_ptr<lineage::Batch, Release> block;
};

// The Error that `action` throws.
template <typename Action>
Error error_of(const Action &action) {
    try {
        action();
    } catch (const Error &error) {
        return error;
    }
    ADD_FAILURE() << "no error";
    return {Condition::FeatureNotSupported, "no error"};
}

// A formula as written, with no simplification.
struct Tree {
    char kind;  // e ! & | T F
    int event = 0;
    std::vector<Tree> operands = {};

    bool holds(unsigned world) const {
        if (kind == 'e')
            return (world >> event & 1) != 0;
        if (kind == '!')
            return !operands[0].holds(world);
        bool all = kind != 'F';
        bool any = false;
        for (const Tree &operand : operands) {
            const bool value = operand.holds(world);
            all &= value;
            any |= value;
        }
        return kind == '|' ? any : all;
    }

    std::string text(const std::vector<double> &ps) const {
        if (kind == 'e')
            return "e" + std::to_string(event) + ":" + number_text(ps[event]);
        if (operands.empty())
            return kind == 'T' ? "true" : "false";
        std::string all = kind == '!' ? "!(" : "(";
        for (const Tree &operand : operands)
            all += (&operand == operands.data() ? "" : std::string(1, kind)) + operand.text(ps);
        return all + ")";
    }
};

inline void showValue(const Tree &tree, std::ostream &out) {
    out << tree.text(std::vector<double>(32, 0.5));
}

inline rc::Gen<Tree> trees(int events, int depth) {
    return rc::gen::exec([=] {
        const int kind = *rc::gen::resize(100, rc::gen::inRange(0, depth == 0 ? 1 : 40));
        if (kind < 6)
            return Tree{'e', *rc::gen::resize(100, rc::gen::inRange(0, events))};
        if (kind < 7)
            return Tree{*rc::gen::element('T', 'F')};
        Tree tree = {kind < 14 ? '!' : kind % 2 == 0 ? '&' : '|'};
        for (int n = tree.kind == '!' ? 1 : *rc::gen::element(2, 2, 3, 4); n > 0; n--)
            tree.operands.push_back(*trees(events, depth - 1));
        return tree;
    });
}

inline std::vector<double> pick_probabilities(int events) {
    return *rc::gen::container<std::vector<double>>(
        events, rc::gen::element(0.0, 1.0, 0.5, 0.5, 0.3, 0.9, 0.01, 0.7, 1e-20, 0.25));
}

// By enumeration of all worlds.
inline long double weigh(const Tree &tree, const std::vector<double> &ps) {
    long double sum = 0;
    for (unsigned world = 0; world < 1U << ps.size(); world++) {
        long double weight = 1;
        for (std::size_t i = 0; i < ps.size(); i++)
            weight *= (world >> i & 1) != 0 ? ps[i] : 1 - static_cast<long double>(ps[i]);
        sum += weight > 0 && tree.holds(world) ? weight : 0;
    }
    return sum;
}

// An OR of `terms` ANDs of `width` literals, each negated with the given chance. A term's events
// lie within `reach` of each other.
inline Tree random_dnf(std::mt19937 &random, int events, int terms, int width, double negated,
                       int reach = 0) {
    Tree dnf = {'|'};
    for (int i = 0; i < terms; i++) {
        Tree term = {'&'};
        const auto base = random() % events;
        for (int j = 0; j < width; j++) {
            const Tree event = {
                'e', static_cast<int>((base + random() % (reach > 0 ? reach : events)) % events)};
            term.operands.push_back(static_cast<double>(random() % 1000) < negated * 1000
                                        ? Tree{'!', 0, {event}}
                                        : event);
        }
        dnf.operands.push_back(term);
    }
    return dnf;
}

}  // namespace tpset::test

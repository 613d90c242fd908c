// The oracle's own formulas. Only their canonical form matters: it decides which rows merge.
#pragma once

#include <cctype>
#include <set>
#include <string>
#include <vector>

namespace oracle {

// `text` is the same for two formulas exactly if their canonical forms are.
struct Formula {
    char kind;  // one of e ! & | T F
    std::string text;
    std::vector<Formula> operands;

    bool operator<(const Formula &other) const { return text < other.text; }
    bool operator==(const Formula &other) const { return text == other.text; }
};

inline Formula constant(bool value) {
    return {value ? 'T' : 'F', value ? "true" : "false", {}};
}

inline Formula event(int number) {
    return {'e', "e" + std::to_string(number), {}};
}

inline Formula operator!(const Formula &a) {
    if (a.kind == 'T' || a.kind == 'F')
        return constant(a.kind == 'F');
    return a.kind == '!' ? a.operands[0] : Formula{'!', "!" + a.text, {a}};
}

inline Formula junction(char kind, const Formula &a, const Formula &b) {
    const char decisive = kind == '&' ? 'F' : 'T';
    std::set<Formula> all;
    for (const Formula &side : {a, b}) {
        if (side.kind == decisive)
            return side;
        if (side.kind == kind)
            all.insert(side.operands.begin(), side.operands.end());
        else if (side.kind != 'T' && side.kind != 'F')
            all.insert(side);
    }
    if (all.size() < 2)
        return all.empty() ? constant(kind == '&') : *all.begin();
    std::string text;
    for (const Formula &operand : all)
        text += (text.empty() ? '(' : kind) + operand.text;
    return {kind, text + ")", {all.begin(), all.end()}};
}

inline Formula operator&(const Formula &a, const Formula &b) {
    return junction('&', a, b);
}

inline Formula operator|(const Formula &a, const Formula &b) {
    return junction('|', a, b);
}

// A world has one bit for each event.
inline bool holds(const Formula &formula, unsigned world) {
    if (formula.kind == 'e')
        return (world >> (formula.text[1] - '0') & 1) != 0;
    if (formula.kind == '!')
        return !holds(formula.operands[0], world);
    const bool unless = formula.kind == '&' || formula.kind == 'T';
    for (const Formula &operand : formula.operands) {
        if (holds(operand, world) != unless)
            return !unless;
    }
    return unless;
}

// Reads the server's output, which has no level with both & and |.
inline Formula read_formula(const char *&at, bool single = false) {
    Formula formula;
    const char first = *at++;
    if (first == '!') {
        formula = !read_formula(at, true);
    } else if (first == '(') {
        formula = read_formula(at);
        at++;
    } else {
        formula = first == 'e' ? event(*at - '0') : constant(first == 't');
        while (std::isalnum(*at) != 0 || *at == ':' || *at == '.')
            at++;
    }
    while (!single && *at == ' ') {
        const char kind = at[1];
        at += 3;
        formula = junction(kind, formula, read_formula(at, true));
    }
    return formula;
}

}  // namespace oracle

// The canonical order of formulas.
#pragma once

#include "core/lineage/format.h"

namespace tpset::lineage {

// Token by token of their trees: events by name, before AND, before OR, before NOT, before counts.
// So the paper's formulas print as they do there, with what is subtracted last. Negative, zero or
// positive. Also takes trees whose repeats are not shared yet.
int compare(View a, View b);

// Of plain formulas.
void sort(View *first, View *last);

inline int compare_names(Bytes a, Bytes b) {
    // Names from different tables tend to differ at once.
    if (a.front() != b.front())
        return static_cast<unsigned char>(a.front()) - static_cast<unsigned char>(b.front());
    return a.compare(b);
}

// Negative or positive for two events of different names, else 0.
inline int compare_events(View a, View b) {
    if (!is_event(a) || !is_event(b))
        return 0;
    return compare_names(Tokens(a).next().name, Tokens(b).next().name);
}

}  // namespace tpset::lineage

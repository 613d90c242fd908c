// A spec is what the planner tells a node. It travels in CustomScan.custom_private, as nodes that
// can be copied and sent to parallel workers.
#pragma once

#include "pg/nodes.h"

extern "C" {
#include "nodes/extensible.h"
}

namespace tpset::executor {

// Citus reads the tag of any custom scan's first private node, so an empty list there becomes a 0.
template <typename Spec>
List *pack(Spec spec) {
    List *list = NIL;
    spec.fields([&](auto field) {
        if constexpr (std::is_same_v<decltype(field), List *>)
            list = lappend(list, list == NIL && field == NIL ? pg::as_node(makeInteger(0))
                                                             : pg::as_node(field));
        else if constexpr (std::is_same_v<decltype(field), char *>)
            list = lappend(list, makeString(field));
        else
            list = lappend(list, makeInteger(static_cast<int>(field)));
    });
    return list;
}

template <typename Spec>
Spec unpack(const List *list) {
    Spec spec{};
    int n = 0;
    spec.fields([&](auto &field) {
        using Field = std::remove_reference_t<decltype(field)>;
        void *node = list_nth(list, n++);
        if constexpr (std::is_same_v<Field, List *>)
            field = node != nullptr && IsA(node, Integer) ? NIL : static_cast<List *>(node);
        else if constexpr (std::is_same_v<Field, char *>)
            field = strVal(node);
        else
            field = static_cast<Field>(intVal(node));
    });
    return spec;
}

}  // namespace tpset::executor

// A symbol stands for a value without saying where it comes from. Unlike a Var it means the same
// at every level of a query, so expressions and whole queries can move until the time comes to
// replace it. It is a Param with a negative number, which the server's tree walkers leave alone.
#pragma once

#include "pg/nodes.h"

extern "C" {
#include "catalog/pg_type.h"
}

namespace tpset::algebra {

// The symbol's number, from 1; or 0 for any other node.
inline int symbol_number(const void *node) {
    const auto *param = static_cast<const Param *>(node);
    return IsA(node, Param) && param->paramid < 0 ? -param->paramid : 0;
}

// Hands out symbols. Copies go on to share their numbers, so no two symbols have the same.
class Symbols {
  public:
    Node *of_type(Oid type) { return like(makeNullConst(type, -1, InvalidOid)); }

    // A new one, with the type and collation of `model`.
    Node *like(const void *model) {
        Param *symbol = makeNode(Param);
        symbol->paramkind = PARAM_EXTERN;
        symbol->paramid = -(list_length(all_) + 1);
        symbol->paramtype = exprType(pg::as_node(model));
        symbol->paramtypmod = exprTypmod(pg::as_node(model));
        symbol->paramcollid = exprCollation(pg::as_node(model));
        symbol->location = -1;
        all_ = lappend(all_, symbol);
        return pg::copy_of(pg::as_node(symbol));
    }

    // Those with these numbers.
    List *list(const Bitmapset *numbers) const {
        List *symbols = NIL;
        for (int number = 0; (number = bms_next_member(numbers, number)) > 0;)
            symbols = lappend(symbols, pg::copy_of(pg::nth<Node>(all_, number - 1)));
        return symbols;
    }

  private:
    List *all_ = NIL;
};

// The numbers of those in an expression, a query, or a list of such.
inline Bitmapset *symbols_in(const void *tree) {
    Bitmapset *numbers = nullptr;
    pg::any_node(tree, [&](Node *node) {
        if (const int number = symbol_number(node))
            numbers = bms_add_member(numbers, number);
        return false;
    });
    return numbers;
}

inline bool reads_any(const void *tree, const Bitmapset *symbols) {
    return pg::any_node(tree, [&](Node *node) {
        return symbol_number(node) != 0 && bms_is_member(symbol_number(node), symbols);
    });
}

// A copy of `tree` in which each symbol is value_of(number), unless that is nullptr. The values'
// Vars are those of the query `levels_up` above the tree.
template <typename T, typename ValueOf>
T *replace_symbols(const T *tree, int levels_up, ValueOf value_of) {
    return pg::mutated(tree, [&](Node *node, int depth) -> Node * {
        const int number = symbol_number(node);
        Node *value = number == 0 ? nullptr : pg::copy_of(pg::as_node(value_of(number)));
        if (value != nullptr && depth + levels_up > 0)
            IncrementVarSublevelsUp(value, depth + levels_up, 0);
        return value;
    });
}

// The same, with the values by the positions of the symbols.
template <typename T>
T *substituted(const T *tree, const List *symbols, const List *values) {
    return replace_symbols(tree, 0, [&](int number) -> void * {
        for (int i = 0; i < list_length(symbols); i++) {
            if (symbol_number(list_nth(symbols, i)) == number)
                return list_nth(values, i);
        }
        return nullptr;
    });
}

// A constant that points to something, and what a node points to if it is such a constant. It has
// the type internal, which SQL cannot write, and no plan may keep it.
inline Node *make_pointer(const void *target) {
    return pg::as_node(makeConst(INTERNALOID, -1, InvalidOid, sizeof(Datum),
                                 PointerGetDatum(target), false, true));
}

inline void *pointee(const Node *node) {
    const auto *constant = reinterpret_cast<const Const *>(node);
    return IsA(node, Const) && constant->consttype == INTERNALOID && !constant->constisnull
               ? DatumGetPointer(constant->constvalue)
               : nullptr;
}

}  // namespace tpset::algebra

// Server lists and expression trees, from C++.
#pragma once

#include "pg/server.h"

#include <initializer_list>
#include <new>
#include <type_traits>
#include <utility>

extern "C" {
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "nodes/pg_list.h"
#include "rewrite/rewriteManip.h"
}

namespace tpset::pg {

// for (Var *var : each<Var>(list)), or each<int>. The list must not change meanwhile.
template <typename T>
struct each {
    struct Iterator {
        const ListCell *cell;

        auto operator*() const {
            if constexpr (std::is_same_v<T, int>)
                return cell->int_value;
            else if constexpr (std::is_same_v<T, Oid>)
                return cell->oid_value;
            else
                return static_cast<T *>(cell->ptr_value);
        }
        void operator++() { cell++; }
        bool operator!=(Iterator other) const { return cell != other.cell; }
    };

    explicit each(const List *of) : list(of) {}
    Iterator begin() const { return {list == NIL ? nullptr : list->elements}; }
    Iterator end() const { return {list == NIL ? nullptr : list->elements + list->length}; }

    const List *list;
};

template <typename T>
T *nth(const List *list, int n) {
    return static_cast<T *>(list_nth(list, n));
}

inline List *list_of(std::initializer_list<const void *> members) {
    List *list = NIL;
    for (const void *member : members)
        list = lappend(list, const_cast<void *>(member));
    return list;
}

// Every node type starts with a Node, and every expression with an Expr.
inline Node *as_node(const void *node) {
    return static_cast<Node *>(const_cast<void *>(node));
}
inline Expr *as_expr(const void *node) {
    return static_cast<Expr *>(const_cast<void *>(node));
}

template <typename T>
T *copy_of(const T *node) {
    return static_cast<T *>(copyObjectImpl(node));
}

// A ROW() that has no fields yet.
inline RowExpr *make_row(Oid type, CoercionForm format) {
    RowExpr *row = makeNode(RowExpr);
    row->row_typeid = type;
    row->row_format = format;
    row->location = -1;
    return row;
}

// A copy of a plain struct in the current memory context.
template <typename T>
T *allocated(const T &value) {
    static_assert(std::is_trivially_destructible_v<T>);
    return new (palloc(sizeof(T))) T(value);
}

// Whether test(Node *) holds anywhere in an expression or query, subqueries included.
template <typename Test>
bool any_node(const void *root, Test test) {
    struct Walker {
        static bool visit(Node *node, void *context) {
            if (node == nullptr)
                return false;
            if ((*static_cast<Test *>(context))(node))
                return true;
            CHECK_FOR_INTERRUPTS();
            if (IsA(node, Query))
                return query_tree_walker(castNode(Query, node), as_walker(visit), context, 0);
            return expression_tree_walker(node, as_walker(visit), context);
        }
    };
    return Walker::visit(as_node(root), &test);
}

// Calls visit(Node *) for the nodes just below one, which may be a query.
template <typename Visit>
void for_each_child(const Node *parent, Visit visit) {
    const auto walk = as_walker([](Node *node, void *context) {
        if (node != nullptr)
            (*static_cast<Visit *>(context))(node);
        return false;
    });
    if (IsA(parent, Query))
        query_tree_walker(castNode(Query, as_node(parent)), walk, &visit, 0);
    else
        expression_tree_walker(as_node(parent), walk, &visit);
}

// Calls visit(Node *) for each node of an expression. It sees a subquery, but nothing within it.
template <typename Visit>
void at_own_level(const void *root, Visit visit) {
    struct Walker {
        static bool walk(Node *node, void *context) {
            if (node == nullptr)
                return false;
            (*static_cast<Visit *>(context))(node);
            return !IsA(node, Query) && expression_tree_walker(node, as_walker(walk), context);
        }
    };
    Walker::walk(as_node(root), &visit);
}

// Calls visit(query, depth) for a query and all within it. It may change them.
template <typename Visit>
void for_each_query(Query *root, Visit visit) {
    struct Walker {
        Visit &visit;
        int depth;

        static bool walk(Node *node, void *context) {
            if (node == nullptr)
                return false;
            if (!IsA(node, Query))
                return expression_tree_walker(node, as_walker(walk), context);
            auto &self = *static_cast<Walker *>(context);
            CHECK_FOR_INTERRUPTS();
            self.visit(castNode(Query, node), self.depth++);
            query_tree_walker(castNode(Query, node), as_walker(walk), context, 0);
            self.depth--;
            return false;
        }
    };
    Walker walker = {visit, 0};
    Walker::walk(as_node(root), &walker);
}

// Like any_node(), for a tree from the grammar.
template <typename Test>
bool any_raw_node(const void *root, Test test) {
    struct Walker {
        static bool visit(Node *node, void *context) {
            return node != nullptr && ((*static_cast<Test *>(context))(node) ||
                                       raw_expression_tree_walker(node, as_walker(visit), context));
        }
    };
    return Walker::visit(as_node(root), &test);
}

// A copy of an expression or query in which each node is replace(node, depth), unless that is
// nullptr. `depth` counts the queries that have been entered.
template <typename T, typename Replace>
T *mutated(const T *root, Replace replace) {
    struct Mutator {
        Replace &replace;
        int depth;

        static Node *visit(Node *node, void *context) {
            auto &self = *static_cast<Mutator *>(context);
            if (node == nullptr)
                return nullptr;
            CHECK_FOR_INTERRUPTS();
            if (Node *replacement = self.replace(node, self.depth))
                return replacement;
            if (!IsA(node, Query))
                return expression_tree_mutator(node, as_mutator(visit), context);
            self.depth++;
            Query *query = query_tree_mutator(castNode(Query, node), as_mutator(visit), context, 0);
            self.depth--;
            query->hasSubLinks = checkExprHasSubLink(as_node(query));
            return as_node(query);
        }
    };
    Mutator mutator = {replace, 0};
    return reinterpret_cast<T *>(Mutator::visit(as_node(root), &mutator));
}

// A copy of `expression` in which each Var of relation `varno` is replaced by with(Var *).
template <typename With>
Expr *replace_vars(const void *expression, Index varno, With with) {
    const auto callback = [](Var *var, replace_rte_variables_context *context) {
        Node *replacement = copy_of(as_node((*static_cast<With *>(context->callback_arg))(var)));
        if (var->varlevelsup > 0)
            IncrementVarSublevelsUp(replacement, static_cast<int>(var->varlevelsup), 0);
        return replacement;
    };
    bool has_sublinks = true;
    return as_expr(replace_rte_variables(as_node(expression), static_cast<int>(varno), 0, callback,
                                         &with, &has_sublinks));
}

}  // namespace tpset::pg

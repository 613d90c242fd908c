// Random queries from the whole grammar that tp_query() covers, and a few from beyond it.
//
// One text serves both sides. Where they must differ it has {for the oracle~for tp_query}.
#pragma once

#include <set>
#include <string>
#include <vector>

#include "tables.h"

namespace worlds {

struct Query {
    std::string text;
    Shape shape;
    std::set<std::string> tables;  // a name that ends in _whole shows its time and probability too
    bool timed = false;
    bool uncertain = false;
    bool covered = true;
    int expected = 0;  // so many of the last columns are expected values

    std::string for_oracle() const { return one_side(0); }
    std::string for_extension() const { return one_side(1); }

  private:
    std::string one_side(int wanted) const;
};

class Generator {
  public:
    Generator(Dice &dice, const Universe &universe) : dice_(dice), universe_(universe) {}

    Query next();

  private:
    enum Type { kInteger, kNumber, kText, kFlag };

    struct Column {
        std::string sql;
        Type type;
        bool local = false;  // a subquery cannot refer to it
    };
    using Columns = std::vector<Column>;

    struct Named {
        std::string name;
        Shape shape;
        bool timed;
        bool uncertain;
    };

    // What a part of a query can see, and may use.
    struct Scope {
        Columns own;
        Columns outer;
        std::vector<Named> with;
        bool certain = false;
        bool subqueries = true;

        Scope inner() const;
        Scope only_own() const;  // and no subqueries
    };

    struct Source {
        std::string sql;
        Columns columns;
        std::string alias;  // of a single table or subquery
        Shape shape;        // of its *, where that is the same on both sides
    };

    struct Shaped {
        std::string sql;
        Shape shape;
    };

    static Type type_of(char column);
    Type any_type();
    Shape any_shape();
    bool spend();

    // expressions.cpp
    std::string constant(Type type);
    std::string leaf(Type type, const Scope &scope);
    std::string expression(Type type, const Scope &scope, int depth);
    std::string condition(const Scope &scope, int depth);
    std::string comparison(const Scope &scope, int depth);
    std::string subquery_test(const Scope &scope);
    std::string argument(Type type, const Scope &scope);
    std::string filter(const Scope &scope);
    std::string count_or_sum(const Scope &scope);
    std::string aggregate(Type type, const Scope &scope);
    std::string any_aggregate(Type type, const Scope &scope);

    // queries.cpp
    Source table(const Scope &scope, bool may_show_roles);
    Source item(const Scope &scope, bool may_show_roles = true);
    Source join_by_names(const Scope &scope);
    Source source(const Scope &scope, int joins);
    std::string from_where(Scope &scope);
    std::string select_list(const Shape &shape, const Scope &scope);
    Columns group_keys(const Scope &scope, int count);
    std::string aggregation(const Shape &shape, Scope scope, bool one_row);
    std::string query(const Shape &shape, Scope scope);
    Shaped any_query(Scope scope);
    Shaped expectation(Scope scope);
    std::string with(Scope &scope);

    // ranks.cpp
    std::vector<std::string> some_columns(const Columns &columns, int count);
    std::vector<std::string> in_any_direction(std::vector<std::string> keys);
    std::string limit_clause(const Scope &scope);
    std::string first_rows(const Shape &shape, const Scope &scope);
    std::string inherited_order(const Shape &shape, Scope scope);
    std::string frame(const char *unit, bool has_offsets);
    Column window_call(const Columns &columns, bool ranks_only,
                       const std::vector<std::string> *ties, bool timed);
    std::string windows(const Shape &shape, Scope scope);
    std::string ranking(const Shape &shape, const Scope &scope);

    Dice &dice_;
    const Universe &universe_;
    Query query_;
    int fuel_ = 0;  // for joins and subqueries
    int names_ = 0;
};

}  // namespace worlds

#include "rewrite/passes.h"

#include "algebra/verify.h"
#include "algebra/walk.h"
#include "pg/settings.h"

namespace tpset::rewrite {
namespace {

enum class Stage { Simplify, Restrict };

struct Pass {
    Stage stage;
    const char *name;
    void (*run)(Algebra &);
    const bool *is_enabled = nullptr;  // nullptr for always
};

const Pass kPasses[] = {
    {Stage::Simplify, "place_filters", place_filters},
    {Stage::Simplify, "prune_columns", prune_columns},
    {Stage::Simplify, "unnest", unnest},
    {Stage::Simplify, "split_not_in", split_not_in},
    {Stage::Simplify, "push_own_filters", push_own_filters},
    {Stage::Simplify, "prune_columns", prune_columns},
    {Stage::Simplify, "keep_spellings", keep_spellings},
    {Stage::Simplify, "prune_columns", prune_columns},
    {Stage::Simplify, "merge_in_joins", merge_in_joins},
    {Stage::Simplify, "drop_distinct", drop_distinct},

    {Stage::Restrict, "push_filters", push_filters, &settings::enable_pushdown},
    {Stage::Restrict, "push_slices", push_slices},
    {Stage::Restrict, "restrict_shared", restrict_shared},
    {Stage::Restrict, "drop_distinct", drop_distinct},
    {Stage::Restrict, "use_semi_joins", use_semi_joins, &settings::enable_pushdown},
    {Stage::Restrict, "prune_rankings", prune_rankings, &settings::enable_pushdown},
    {Stage::Restrict, "use_thresholds", use_thresholds, &settings::enable_running_state},
};

void check(const Algebra &algebra, const char *stage) {
#ifdef USE_ASSERT_CHECKING
    verify(algebra, stage);
#endif
    ereport(DEBUG3, errmsg_internal("tpset's tree after %s", stage),
            errdetail_internal("%s", print(algebra)));
}

Algebra after(Stage stage, const Algebra &given) {
    Algebra algebra = copy_tree(given);
    check(algebra, stage == Stage::Simplify ? "the analyzer" : "the statement's filters");
    for (const Pass &pass : kPasses) {
        if (pass.stage == stage && (pass.is_enabled == nullptr || *pass.is_enabled)) {
            pass.run(algebra);
            check(algebra, pass.name);
        }
    }
    return algebra;
}

}  // namespace

Algebra simplified(const Algebra &algebra) {
    return after(Stage::Simplify, algebra);
}

Algebra restricted(const Algebra &algebra) {
    return after(Stage::Restrict, algebra);
}

}  // namespace tpset::rewrite

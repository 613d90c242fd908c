#include "planner/citus/kinds.h"

#include "algebra/operators.h"
#include "analyzer/calls/episodes.h"
#include "analyzer/calls/moves.h"
#include "analyzer/calls/nearest.h"
#include "analyzer/calls/stretches.h"
#include "pg/distance_argument.h"

namespace tpset::planner::citus {
namespace {

using namespace algebra;

// The coordinator has made the log's time, so here no period can become a filter on its column.
const Kind kStatesOfShard = {"States", Kind::RunsAs::Sweep, Kind::Facts::Keys};

struct Form {
    Operation operation;
    const Kind *kind;
    int least_distances = 0;
    int most_distances = 0;
};

constexpr Form kForms[] = {
    {Operation::Union, &kSetOperation},
    {Operation::Intersect, &kSetOperation},
    {Operation::Except, &kSetOperation},
    {Operation::Distinct, &kSetOperation},
    {Operation::Windows, &kSetOperation},
    {Operation::SemiJoin, &kJoin},
    {Operation::AntiJoin, &kJoin},
    {Operation::InnerJoin, &kJoin},
    {Operation::LeftJoin, &kJoin},
    {Operation::RightJoin, &kJoin},
    {Operation::FullJoin, &kJoin},
    {Operation::Sometime, &analyzer::kWholeRows},
    {Operation::Never, &analyzer::kWholeRows},
    {Operation::Throughout, &analyzer::kWholeRows},
    {Operation::Episodes, &analyzer::kEpisodes, 1, 1},
    {Operation::Held, &analyzer::kStretches, 1, 1},
    {Operation::Lasting, &analyzer::kStretches, 1, 1},
    {Operation::States, &kStatesOfShard, 0, 1},
    {Operation::Nearest, &analyzer::kNearest, 1, 1},
    {Operation::Shift, &analyzer::kMove, 1, 1},
    {Operation::Widen, &analyzer::kMove, 2, 2},
};

const Form *form_of(Operation operation) {
    for (const Form &form : kForms) {
        if (form.operation == operation)
            return &form;
    }
    return nullptr;
}

}  // namespace

std::optional<Operation> operation_named(const char *name) {
    for (const Form &form : kForms) {
        if (strcmp(meaning_of(form.operation).name, name) == 0)
            return form.operation;
    }
    return std::nullopt;
}

const Kind *kind_for(Operation operation) {
    const Form *form = form_of(operation);
    return form != nullptr ? form->kind : nullptr;
}

bool type_distances(Operator &op) {
    const Form &form = *form_of(op.operation);
    const List *given = std::exchange(op.arguments, NIL);
    for (Node *distance : pg::each<Node>(given))
        op.arguments =
            lappend(op.arguments, pg::typed_distance(distance, exprType(op.time), "distance"));
    return list_length(given) >= form.least_distances && list_length(given) <= form.most_distances;
}

}  // namespace tpset::planner::citus

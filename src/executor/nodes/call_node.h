// What every node does that stands for a call in FROM.
#pragma once

#include "executor/nodes/node.h"

#include <optional>

namespace tpset::executor {

// The call is never run as a function, so nothing else checks the privilege.
void check_execute_rights(const List *functions);

[[noreturn]] void refuse_misfit(const char *column);

// When an UPDATE meets a changed row, it rechecks the new version against the very row that it had
// joined with. That row was saved whole, as for any function in FROM. Puts it in the scan slot, and
// returns whether there was one; or returns nothing if the node must give its rows as ever.
std::optional<bool> recheck_saved_row(CustomScanState *node);

// The node's next row that passes its filter, projected. produce() fills the scan slot, and returns
// false at the end.
template <typename Produce>
inline TupleTableSlot *scan_next(CustomScanState *node, Produce produce) {
    PlanState *self = &node->ss.ps;
    ExprContext *context = self->ps_ExprContext;
    context->ecxt_scantuple = node->ss.ss_ScanTupleSlot;
    for (;;) {
        const std::optional<bool> saved = unlikely(self->state->es_epq_active != nullptr)
                                              ? recheck_saved_row(node)
                                              : std::nullopt;
        if (!(saved ? *saved : produce()))
            return ExecClearTuple(self->ps_ProjInfo != nullptr ? self->ps_ResultTupleSlot
                                                               : context->ecxt_scantuple);
        if (self->qual == nullptr || ExecQual(self->qual, context))
            return self->ps_ProjInfo != nullptr ? ExecProject(self->ps_ProjInfo)
                                                : context->ecxt_scantuple;
        InstrCountFiltered1(self, 1);
    }
}

// A base for nodes that hand on their children's tuples, and have no part in a parallel plan.
class PassingNode {
  public:
    struct Shared {};

    void end() {}
    void explain_expressions(List * /*ancestors*/, ExplainState * /*out*/) const {}
    void explain(ExplainState * /*out*/) const {}
    void create_shared(void * /*memory*/, ParallelContext * /*context*/) {}
    void reset_shared(void * /*memory*/) {}
    void attach_shared(void * /*memory*/) {}
    void detach_shared() {}

  protected:
    explicit PassingNode(CustomScanState *node) : node_(node) {}

    const CustomScan *plan() const { return castNode(CustomScan, node_->ss.ps.plan); }

    // Puts the first columns of a child's next tuple in the scan slot, and returns that tuple; or
    // nullptr at the child's end.
    TupleTableSlot *pass_on(int child) const;
    void pass_on(TupleTableSlot *given) const;

    CustomScanState *node_;
};

}  // namespace tpset::executor

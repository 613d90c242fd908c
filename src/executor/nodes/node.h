// What all nodes share: being a C++ object behind a CustomScanState.
//
// A node's object lives in the query's memory context and has no destructor. The core objects that
// it points to own nothing but memory, all of it in a context of the node, so resetting that
// context disposes of them, after an error as well.
#pragma once

#include "pg/boundary.h"
#include "pg/nodes.h"

extern "C" {
#include "executor/executor.h"
#include "nodes/extensible.h"
}

namespace tpset::executor {

template <typename Impl>
struct NodeState {
    CustomScanState base;
    Impl *impl;

    static Impl &of(void *node) { return *static_cast<NodeState *>(node)->impl; }

    // nullptr if the node is something else.
    static Impl *behind(PlanState *node) {
        const bool is_ours =
            IsA(node, CustomScanState) && castNode(CustomScanState, node)->methods == methods();
        return is_ours ? &of(node) : nullptr;
    }

    static Node *create(CustomScan * /*plan*/) {
        auto *state = palloc0_object(NodeState);
        NodeSetTag(state, T_CustomScanState);
        state->base.methods = methods();
        return pg::as_node(state);
    }

    static const CustomExecMethods *methods() {
        static const CustomExecMethods all = [] {
            CustomExecMethods m{};
            m.CustomName = Impl::kName;
            m.BeginCustomScan = [](CustomScanState *node, EState *estate, int flags) {
                static_assert(std::is_trivially_destructible_v<Impl>);
                for (Plan *child :
                     pg::each<Plan>(castNode(CustomScan, node->ss.ps.plan)->custom_plans))
                    node->custom_ps =
                        lappend(node->custom_ps, ExecInitNode(child, estate, child_flags(flags)));
                reinterpret_cast<NodeState *>(node)->impl =
                    new (palloc0(sizeof(Impl))) Impl(node, flags);
            };
            m.ExecCustomScan = [](CustomScanState *node) { return of(node).next(); };
            m.ReScanCustomScan = [](CustomScanState *node) { of(node).rescan(); };
            m.EndCustomScan = [](CustomScanState *node) {
                of(node).end();
                for (PlanState *child : pg::each<PlanState>(node->custom_ps))
                    ExecEndNode(child);
            };
            m.ExplainCustomScan = [](CustomScanState *node, List *ancestors, ExplainState *out) {
                of(node).explain_expressions(ancestors, out);
                of(node).explain(out);
            };
            m.EstimateDSMCustomScan = [](CustomScanState *, ParallelContext *) -> Size {
                return sizeof(typename Impl::Shared);
            };
            m.InitializeDSMCustomScan = [](CustomScanState *node, ParallelContext *context,
                                           void *shared) {
                of(node).create_shared(shared, context);
            };
            m.ReInitializeDSMCustomScan = [](CustomScanState *node, ParallelContext *,
                                             void *shared) { of(node).reset_shared(shared); };
            m.InitializeWorkerCustomScan = [](CustomScanState *node, shm_toc *, void *shared) {
                of(node).attach_shared(shared);
            };
            m.ShutdownCustomScan = [](CustomScanState *node) { of(node).detach_shared(); };
            return m;
        }();
        return &all;
    }

  private:
    static int child_flags(int flags) { return flags & ~(EXEC_FLAG_BACKWARD | EXEC_FLAG_MARK); }
};

// Prepares a node's children for another scan.
inline void rescan_children(CustomScanState *node) {
    for (PlanState *child : pg::each<PlanState>(node->custom_ps)) {
        if (node->ss.ps.chgParam != nullptr)
            UpdateChangedParamSet(child, node->ss.ps.chgParam);
        // With changed parameters the child rescans when it is next read.
        if (child->chgParam == nullptr)
            ExecReScan(child);
    }
}

// Runs core code with its memory in `context`.
template <typename Body>
inline auto in_core_within(MemoryContext context, Body body) {
    MemoryContext outer = MemoryContextSwitchTo(context);
    if constexpr (std::is_void_v<decltype(body())>) {
        pg::in_core(body);
        MemoryContextSwitchTo(outer);
    } else {
        const auto result = pg::in_core(body);
        MemoryContextSwitchTo(outer);
        return result;
    }
}

// The way back, for server code that must not allocate in the core's context.
template <typename Body>
inline auto in_server_within(MemoryContext context, Body body) {
    MemoryContext outer = MemoryContextSwitchTo(context);
    const auto result = pg::in_server(body);
    MemoryContextSwitchTo(outer);
    return result;
}

}  // namespace tpset::executor

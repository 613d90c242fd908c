// Custom Scan (TPRows): gives the rows of an ordinary plan as those of a call.
#include "executor/nodes/call_node.h"
#include "executor/nodes/rows_spec.h"

namespace tpset::executor {
namespace {

class RowsNode final : public PassingNode {
  public:
    static constexpr const char *kName = "TPRows";

    RowsNode(CustomScanState *node, int /*flags*/)
        : PassingNode(node), spec_(unpack<RowsSpec>(plan()->custom_private)) {
        check_execute_rights(spec_.functions);
    }

    TupleTableSlot *next() {
        return scan_next(node_, [&] {
            const TupleTableSlot *row = pass_on(0);
            for (int i = 0; row != nullptr && i < list_length(spec_.checked_names); i++) {
                const int check = row->tts_nvalid - list_length(spec_.checked_names) + i;
                if (!row->tts_isnull[check] && !DatumGetBool(row->tts_values[check]))
                    refuse_misfit(strVal(list_nth(spec_.checked_names, i)));
            }
            return row != nullptr;
        });
    }

    void rescan() {
        ExecScanReScan(&node_->ss);
        rescan_children(node_);
    }

  private:
    RowsSpec spec_;
};

}  // namespace

const CustomScanMethods kRowsMethods = {RowsNode::kName, NodeState<RowsNode>::create};

}  // namespace tpset::executor

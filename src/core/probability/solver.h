// Exact answers about a circuit. A gate is eliminated if its tables fit the budget. If not, it is
// simplified, split into independent parts, or expanded on its busiest variable, and the pieces
// are treated alike. Results are cached by gate. Throws OverBudget.
#pragma once

#include <cstddef>
#include <optional>

#include "core/probability/circuit.h"
#include "core/probability/elimination.h"

namespace tpset::probability {

class Solver {
  public:
    Solver(Circuit &circuit, Tape &tape) : circuit_(circuit), tape_(tape) {}

    Value evaluate(Literal root) { return evaluate(root, {}); }

    // Whether `root` can be true, given that every variable can be true and false.
    bool satisfiable(Literal root) { return satisfiable(root, {}); }

  private:
    struct Progress {
        int depth = 0;
        std::size_t retry_size = SIZE_MAX;  // plan an elimination only for a cone this small
    };

    Value evaluate(Literal root, Progress progress);
    Value evaluate_gate(Node gate, Progress progress);
    bool satisfiable(Literal root, Progress progress);
    bool gate_satisfiable(Node gate, Progress progress);
    void descend(Progress &progress) const;
    std::optional<Elimination> plan(Node gate, std::size_t max_bytes, Progress &progress);

    Circuit &circuit_;
    Tape &tape_;
    HashMap<Node, Value> values_;
    HashMap<Literal, bool> verdicts_;
};

}  // namespace tpset::probability

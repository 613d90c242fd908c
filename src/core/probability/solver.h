// Exact answers about a circuit, by the cheap steps first. Its modules are worked out from the
// inside, and become variables. A gate is split into independent parts, factored or simplified;
// failing that, its tables are filled if they fit the budget; failing that, it is expanded on its
// busiest variable. The pieces are treated alike, and results are cached by gate. Throws
// OverBudget.
#pragma once

#include <cstddef>
#include <optional>

#include "core/probability/circuit.h"
#include "core/probability/factoring.h"
#include "core/probability/precision.h"

namespace tpset::probability {

class Solver {
  public:
    Solver(Circuit &circuit, Tape &tape, Precision precision = Precision::quick())
        : circuit_(circuit), tape_(tape), precision_(precision), factoring_(circuit) {}

    // Settles the modules below `root`. So of other roots, only those stay usable whose gates'
    // inputs all lie below this one.
    Value evaluate(Literal root);

    // Settles the modules that take little more than linear time. Takes nothing from the budget.
    void settle_easy_modules(Literal root, bool also_root = false);

    // Whether `root` can be true, given that every variable can be true and false.
    bool satisfiable(Literal root) { return satisfiable(root, {}); }

    const Precision &precision() const { return precision_; }

  private:
    struct Progress {
        int depth = 0;
        bool expanded = false;
        std::size_t retry_size = SIZE_MAX;     // try the tables only for a cone this small
        std::size_t refactor_size = SIZE_MAX;  // and factoring for a gate this narrow
    };

    Value evaluate(Literal root, Progress progress);
    Value evaluate_gate(Node gate, Progress progress);
    std::optional<Value> by_cheap_steps(Node gate, Progress &progress);
    std::optional<Value> by_tables(Node gate, Progress &progress);
    bool satisfiable(Literal root, Progress progress);
    bool gate_satisfiable(Literal root, Progress progress);
    std::optional<bool> satisfiable_with_counts(Literal root, Progress &progress);
    void descend(Progress &progress) const;
    std::optional<Cone> cone_if_due(Node gate, Progress &progress);
    bool has_count(const Cone &cone) const;
    std::size_t allowance(const Cone &cone, std::size_t share) const;

    Circuit &circuit_;
    Tape &tape_;
    Precision precision_;
    Factoring factoring_;
    HashMap<Node, Value> values_;
    HashMap<Literal, bool> verdicts_;
};

}  // namespace tpset::probability

// The steps that break a circuit into easier ones.
#pragma once

#include "core/probability/circuit.h"

namespace tpset::probability {

// `root` in the worlds where all `facts` hold.
Literal assume(Circuit &circuit, Literal root, Span<Literal> facts);

// An AND in which each input is taken as true inside the others: a & !(a & b) becomes a & !b.
Literal propagate(Circuit &circuit, Node gate);

// An AND as a conjunction of parts that share no variable.
Vector<Literal> independent_parts(Circuit &circuit, Node gate);

// The gates through which alone the nodes below them reach the root, inner ones first.
Vector<Node> modules_below(Circuit &circuit, Node root);

// The variable that feeds the most gates.
Literal busiest_variable(Circuit &circuit, Node gate);

}  // namespace tpset::probability

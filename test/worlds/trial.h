// One query, through the extension and on every snapshot of every world.
#pragma once

#include <pqxx/pqxx>
#include <string>

#include "queries.h"

namespace worlds {

struct Verdict {
    std::string fault;  // empty if there is none
    bool refused = false;
    bool has_rows = false;
    std::string statement;  // to see it again
};

// The sessions must have the universe's tables on their search path.
Verdict run_trial(const Query &query, const Universe &universe, Dice &dice,
                  pqxx::connection &oracle, pqxx::connection &extension);

}  // namespace worlds

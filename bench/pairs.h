// Queries that are timed against another one, which asks for the same or about as much.
#pragma once

#include "experiments.h"

namespace bench {

// An integer below `limit` that depends only on the column i and the seed.
std::string random_sql(int seed, std::size_t limit);

// `sql` as a string constant.
std::string quoted_sql(const std::string &sql);

// Reads the time and probability of the rows of `from`, which has the columns t and p.
Query chances_from(const std::string &from);

// Makes the table `name` (k, v, t, lineage) with indexes on k and t. One row starts at each step of
// time, the thousand keys take turns, and a row lasts up to `longest` steps.
void make_history(Database &database, const std::string &name, std::size_t rows, int longest);

class Pairs {
  public:
    Pairs(Bench &bench, const std::string &compared_with);

    // Checks that the two give the same rows, and times them.
    void same(const std::string &name, const Query &query, const std::string &other_name,
              const Query &other);

    void apart(const std::string &name, const Query &query, const std::string &other_name,
               const Query &other);

    void report(const std::string &name) const { bench_.report.table(name, table_); }

  private:
    Bench &bench_;
    Table table_;
};

}  // namespace bench

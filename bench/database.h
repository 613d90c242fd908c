// The server: loading tables, and timing queries.
//
// tpset reads r and s (k, t, lineage, p). The SQL contenders read the same rows in the form that
// suits them: plain_r and plain_s (k, ts, te, id, p), with integer bounds and the "C" collation.
#pragma once

#include <chrono>
#include <pqxx/pqxx>

#include "data.h"

namespace bench {

// Empty if the time limit ran out.
using Seconds = std::optional<double>;

inline void keep_best(Seconds &best, Seconds another) {
    if (another && (!best || *another < *best))
        best = another;
}

class Stopwatch {
  public:
    double seconds() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }

  private:
    using Clock = std::chrono::steady_clock;
    Clock::time_point start_ = Clock::now();
};

// `timed` is what the clock sees. `checked` does the same work and gives an Answer's four parts.
struct Query {
    std::string timed;
    std::string checked;
    std::string settings = {};
};

class Database {
  public:
    // An empty name is the default database.
    explicit Database(const std::string &name);
    Database() : Database("") {}

    pqxx::result run(const std::string &sql);
    void load(const Shape &shape, bool plain_too);
    void copy(const std::string &table, const std::vector<std::vector<std::string>> &rows);

    // Moves r and s into a schema, out of the next load's way. Returns settings that find them.
    std::string set_aside();
    void drop_set_aside();

    // Vacuums tables and reads them into memory.
    void settle(const std::string &tables);

    // The best of some runs.
    Seconds time(const Query &query, int runs, double limit = 0);

    // The best of some runs of each query. They take turns, so that a busy spell of the machine
    // does not fall on one of them.
    std::vector<Seconds> time_in_turns(const std::vector<Query> &queries, int runs);

    // Throws unless a worker takes part in the query's sweep.
    void check_parallel(const Query &query);

    // Empty if the time limit ran out.
    std::optional<Answer> answer(const Query &query, double limit = 0);

    // How much the backend's private memory grows while it runs the query, in MB.
    static double peak_memory(const Query &query);

  private:
    std::optional<pqxx::result> run_within(const std::string &settings, const std::string &sql,
                                           double limit, double &seconds);

    std::optional<pqxx::result> run_unless_cancelled(const std::string &sql);

    pqxx::connection connection_;
    int schemas_ = 0;
};

}  // namespace bench

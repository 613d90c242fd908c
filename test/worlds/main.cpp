// PostgreSQL is the oracle: random queries through tp_query(), against the same queries as plain
// SQL on every snapshot of every possible world.
//
// Usage: worlds-tests QUERIES. TPSET_SEED picks others. For each kind of fault, the shortest query
// that showed it is printed, as a script for psql.
#include <unistd.h>

#include <cstdlib>
#include <iostream>
#include <map>

#include "trial.h"

namespace worlds {
namespace {

constexpr int kQueriesPerUniverse = 100;

struct Path {
    const char *settings;
    int one_in;
};

const Path kPaths[] = {
    {"SET tpset.enable_running_state = off;", 5},
    {"SET tpset.enable_tuned_sort = off;", 6},
    {"SET tpset.enable_pushdown = off;", 8},
    {"SET tpset.enable_pair_join = off;", 6},
    {"SET enable_hashjoin = off; SET enable_hashagg = off;", 8},
    {"SET enable_nestloop = off;", 8},
    {"SET enable_seqscan = off;", 8},
    // Starting workers takes longer than all the rest.
    {"SET parallel_setup_cost = 0; SET parallel_tuple_cost = 0;"
     " SET min_parallel_table_scan_size = 0; SET max_parallel_workers_per_gather = 1;",
     25},
};

struct Fault {
    int count = 0;
    Verdict shortest;
    std::string setup;
};

class Run {
  public:
    Run() { pqxx::nontransaction(oracle_).exec("CREATE EXTENSION IF NOT EXISTS tpset"); }

    // Returns false if the server has gone.
    bool try_universe(std::uint64_t seed, int queries) {
        Dice dice(seed);
        const Universe universe(dice);
        std::string settings;
        for (const Path &path : kPaths)
            settings += dice.one_in(path.one_in) ? concat({path.settings, "\n"}) : "";
        const std::string session =
            "RESET ALL; SET client_min_messages = warning; SET jit = off;"
            " SET statement_timeout = '60s';"
            " SET max_parallel_workers_per_gather = 0; SET search_path = " +
            schema_ + ", public;";
        pqxx::nontransaction(oracle_).exec(
            concat({session, "DROP SCHEMA IF EXISTS ", schema_, " CASCADE; CREATE SCHEMA ", schema_,
                    ";", universe.user_script, universe.oracle_script, universe.worlds_script}));
        pqxx::nontransaction(extension_).exec(session + settings);

        Generator generator(dice, universe);
        for (; queries > 0 && extension_.is_open(); queries--) {
            const Query query = generator.next();
            const Verdict verdict = run_trial(query, universe, dice, oracle_, extension_);
            (query.covered ? covered_ : beyond_).count(verdict);
            if (!verdict.fault.empty())
                note(verdict, universe.user_script + universe.worlds_script + settings);
        }
        return extension_.is_open();
    }

    void clean_up() { pqxx::nontransaction(oracle_).exec("DROP SCHEMA " + schema_ + " CASCADE"); }

    // Returns whether all is well.
    bool report() const {
        int faults = 0;
        for (const auto &[kind, fault] : faults_) {
            std::cout << "/* " << fault.count << " like this: " << fault.shortest.fault << " */\n"
                      << fault.setup << fault.shortest.statement << ";\n\n";
            faults += fault.count;
        }
        std::cout << covered_.queries << " covered queries, " << covered_.with_rows
                  << " with rows, " << covered_.refused << " refused; " << beyond_.queries
                  << " others, " << beyond_.refused << " refused; " << faults << " faults\n";
        // Empty results would agree too easily.
        return faults == 0 && 2 * covered_.with_rows > covered_.queries;
    }

  private:
    struct Tally {
        int queries = 0;
        int with_rows = 0;
        int refused = 0;

        void count(const Verdict &verdict) {
            queries++;
            with_rows += verdict.has_rows;
            refused += verdict.refused;
        }
    };

    void note(const Verdict &verdict, const std::string &setup) {
        Fault &fault = faults_[verdict.fault.substr(0, verdict.fault.find_first_of(":\"\n"))];
        if (fault.count++ == 0 || verdict.statement.size() < fault.shortest.statement.size()) {
            fault.shortest = verdict;
            fault.setup = setup;
        }
    }

    pqxx::connection oracle_;
    pqxx::connection extension_;
    std::string schema_ = "worlds_" + std::to_string(getpid());
    Tally covered_;
    Tally beyond_;
    std::map<std::string, Fault> faults_;
};

}  // namespace
}  // namespace worlds

int main(int argc, char **argv) try {
    using worlds::kQueriesPerUniverse;
    if (argc != 2)
        throw std::invalid_argument("usage: worlds-tests QUERIES");
    const char *seed = std::getenv("TPSET_SEED");
    std::uint64_t universe = (seed == nullptr ? 1 : std::stoull(seed)) << 32;

    worlds::Run run;
    bool alive = true;
    for (int left = std::stoi(argv[1]); left > 0 && alive; left -= kQueriesPerUniverse)
        alive = run.try_universe(universe++, std::min(left, kQueriesPerUniverse));
    if (alive)
        run.clean_up();
    return run.report() ? EXIT_SUCCESS : EXIT_FAILURE;
} catch (const std::exception &error) {
    std::cerr << error.what() << '\n';
    return EXIT_FAILURE;
}

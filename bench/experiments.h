// Each experiment makes its data, checks that the contenders agree, times them, and reports.
#pragma once

#include "queries.h"
#include "report.h"

namespace bench {

struct Bench {
    Database database;
    Report report;
    bool quick;

    // The quick mode has a fiftieth of the rows.
    std::size_t scaled(std::size_t count) const {
        return quick ? std::max<std::size_t>(count / 50, 1) : count;
    }
    int runs() const { return quick ? 1 : 5; }

    // For the contenders that can be quadratic.
    double limit() const { return quick ? 1 : 5; }

    // Checks the query's answer against `expected`, then times it. A very slow one runs only once.
    Seconds race(const std::string &who, const Query &query, const Answer &expected, int times,
                 double time_limit = 0) {
        const Stopwatch watch;
        const std::optional<Answer> actual = database.answer(query, time_limit);
        if (!actual)
            return std::nullopt;
        check_same(who, expected, *actual);
        return watch.seconds() > 15 ? watch.seconds() : database.time(query, times, time_limit);
    }

    // Lets the query have a worker, and checks that it gives the same answer with it.
    Query with_worker(const Query &query, const Answer &expected);

    // The same with the best of several settings, which stay in the query.
    Seconds race_tuned(const std::string &who, Query &query, const Answer &expected);
};

inline Query with_settings(Query query, const std::string &settings) {
    query.settings += settings;
    return query;
}

constexpr Operation kOperations[] = {Operation::Union, Operation::Except, Operation::Intersect};

// The folder that TPSET_DATA names, if it is set.
std::optional<std::filesystem::path> data_folder();

// From that folder into the schema employees, which must be first in the search path.
void load_employees(Database &database);

// Defining one at namespace scope adds it to the benchmark. `page` is under docs/.
struct Experiment {
    Experiment(const char *its_name, const char *its_page, void (*its_run)(Bench &))
        : name(its_name), page(its_page), run(its_run) {
        all().push_back(this);
    }

    static std::vector<const Experiment *> &all() {
        static std::vector<const Experiment *> experiments;
        return experiments;
    }

    std::string name;
    std::string page;
    void (*run)(Bench &);
};

void headline(Bench &bench);
void rivals(Bench &bench);
void robustness(Bench &bench);
void detections(Bench &bench);
void scale(Bench &bench);
void joins(Bench &bench);
void lineages(Bench &bench);
void growth(Bench &bench);

}  // namespace bench

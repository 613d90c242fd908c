// Usage, from the top of the checkout: bench [--quick] [EXPERIMENT...]
// Rewrites the figures in the pages under docs/, or with --quick in a copy under build/.
#include <fstream>
#include <iostream>
#include <thread>

#include "experiments.h"

namespace bench {

Query Bench::with_worker(const Query &query, const Answer &expected) {
    Query shared = with_settings(query, "SET LOCAL max_parallel_workers_per_gather = 1;");
    // The quick mode's tables are too small to be worth a worker.
    if (quick)
        shared = with_settings(
            shared,
            "SET LOCAL parallel_setup_cost = 0; SET LOCAL min_parallel_table_scan_size = 0;");
    database.check_parallel(shared);
    check_same("the parallel plan", expected, database.answer(shared).value());
    return shared;
}

Seconds Bench::race_tuned(const std::string &who, Query &query, const Answer &expected) {
    check_same(who, expected, database.answer(query).value());
    Seconds best;
    const auto try_out = [&](const Query &candidate) {
        const Seconds seconds = database.time(candidate, 1, best.value_or(0));
        if (seconds && (!best || *seconds < *best)) {
            best = seconds;
            query = candidate;
        }
    };
    const Query given = query;
    for (const char *size : {"4MB", "32MB", "1GB"})
        try_out(with_settings(given, work_mem(size)));
    try_out(with_settings(query, "SET LOCAL jit = on;"));
    return best;
}

std::optional<std::filesystem::path> data_folder() {
    const char *folder = std::getenv("TPSET_DATA");
    return folder == nullptr || *folder == '\0' ? std::nullopt
                                                : std::optional<std::filesystem::path>(folder);
}

namespace {

constexpr const char *kMainPage = "performance.md";

void machine(Bench &bench) {
    std::string processor = "unknown processor";
    std::ifstream info("/proc/cpuinfo");
    for (std::string line; std::getline(info, line);) {
        if (line.rfind("model name", 0) == 0)
            processor = line.substr(line.find(':') + 2);
    }
    const pqxx::result server = bench.database.run(
        "SELECT split_part(current_setting('server_version'), ' ', 1), "
        "current_setting('shared_buffers')");
    bench.report.text("machine", "Measured on " + processor + " with " +
                                     std::to_string(std::thread::hardware_concurrency()) +
                                     " cores, PostgreSQL " + server[0][0].c_str() +
                                     ", `shared_buffers` " + server[0][1].c_str() + ".\n");
}

const Experiment kOfMainPage[] = {
    {"machine", kMainPage, machine},       {"headline", kMainPage, headline},
    {"rivals", kMainPage, rivals},         {"robustness", kMainPage, robustness},
    {"detections", kMainPage, detections}, {"scale", kMainPage, scale},
    {"joins", kMainPage, joins},           {"lineages", kMainPage, lineages},
    {"growth", kMainPage, growth},
};

void run(std::vector<std::string> wanted) {
    const bool quick = !wanted.empty() && wanted.front() == "--quick";
    const std::filesystem::path docs = quick ? "build/docs" : "docs";
    if (quick) {
        wanted.erase(wanted.begin());
        std::filesystem::remove_all(docs);
        std::filesystem::copy("docs", docs, std::filesystem::copy_options::recursive);
    }
    std::string known;
    for (const Experiment *experiment : Experiment::all())
        known += " " + experiment->name;
    for (const std::string &name : wanted) {
        if ((known + " ").find(" " + name + " ") == std::string::npos)
            throw std::runtime_error("unknown experiment " + name + "; there are:" + known);
    }

    for (const Experiment *experiment : Experiment::all()) {
        if (wanted.empty() || std::count(wanted.begin(), wanted.end(), experiment->name) > 0) {
            Bench bench = {{}, Report(docs / experiment->page), quick};
            experiment->run(bench);
        }
    }
}

}  // namespace
}  // namespace bench

int main(int count, char **arguments) {
    try {
        bench::run({arguments + 1, arguments + count});
    } catch (const std::exception &error) {
        std::cerr << "bench: " << error.what() << '\n';
        return 1;
    }
}

// Usage, from the top of the checkout: bench [--quick] [EXPERIMENT...]
// Rewrites the figures in docs/performance.md, or with --quick in a copy under build/.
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

const std::pair<std::string, void (*)(Bench &)> kExperiments[] = {
    {"machine", machine},       {"headline", headline},     {"rivals", rivals},
    {"robustness", robustness}, {"detections", detections}, {"scale", scale},
    {"joins", joins},           {"lineages", lineages},     {"growth", growth},
};

void run(std::vector<std::string> wanted) {
    const bool quick = !wanted.empty() && wanted.front() == "--quick";
    std::filesystem::path page = "docs/performance.md";
    if (quick) {
        wanted.erase(wanted.begin());
        std::filesystem::copy_file(page, "build/performance.md",
                                   std::filesystem::copy_options::overwrite_existing);
        page = "build/performance.md";
    }
    for (const std::string &name : wanted) {
        if (std::none_of(std::begin(kExperiments), std::end(kExperiments),
                         [&](const auto &known) { return known.first == name; }))
            throw std::runtime_error("unknown experiment: " + name);
    }

    Bench bench = {{}, Report(page), quick};
    for (const auto &[name, experiment] : kExperiments) {
        if (wanted.empty() || std::count(wanted.begin(), wanted.end(), name) > 0)
            experiment(bench);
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

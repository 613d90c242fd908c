// A union on a Citus cluster of this machine: on the shards, with the operands fetched, and on
// local tables.
#include <unistd.h>

#include <cstdio>
#include <iostream>
#include <sstream>

#include "experiments.h"

namespace bench {
namespace {

constexpr int kWorkers = 2;
constexpr int kShards = 32;

// While it lasts, libpq's variables name its coordinator.
class Cluster {
  public:
    explicit Cluster(bool quick)
        : directory_(std::filesystem::temp_directory_path() /
                     ("tpset-citus." + std::to_string(getpid()))) {
        std::istringstream connection(output_of(
            std::string("TPSET_SETTINGS='shared_buffers = ") + (quick ? "64MB" : "512MB") +
            "\nwork_mem = 256MB\nmax_parallel_workers_per_gather = 0\njit = off\nautovacuum = "
            "off' " +
            command("start")));
        for (std::string setting; connection >> setting;) {
            const std::string value = setting.substr(setting.find('=') + 1);
            if (setting.rfind("host=", 0) == 0)
                replace("PGHOST", value);
            else if (setting.rfind("port=", 0) == 0)
                replace("PGPORT", value);
        }
    }
    Cluster(const Cluster &) = delete;
    Cluster &operator=(const Cluster &) = delete;

    ~Cluster() {
        for (const auto &[name, value] : replaced_)
            setenv(name, value.c_str(), 1);
        if (std::system(command("stop").c_str()) != 0)
            std::cerr << "could not stop the cluster in " << directory_ << '\n';
    }

  private:
    std::string command(const std::string &action) const {
        return "scripts/citus-cluster " + action + " '" + directory_.string() + "'";
    }

    static std::string output_of(const std::string &command) {
        FILE *pipe = popen(command.c_str(), "r");
        char line[256] = "";
        const bool has_line = pipe != nullptr && std::fgets(line, sizeof line, pipe) != nullptr;
        if (pipe == nullptr || pclose(pipe) != 0 || !has_line)
            throw std::runtime_error("could not start a Citus cluster");
        return line;
    }

    void replace(const char *name, const std::string &value) {
        const char *old = std::getenv(name);
        replaced_.emplace_back(name, old != nullptr ? old : "");
        setenv(name, value.c_str(), 1);
    }

    std::filesystem::path directory_;
    std::vector<std::pair<const char *, std::string>> replaced_;
};

// Copies r and s into distributed tables in a schema. Returns settings that find them.
std::string distribute(Database &database, const std::string &schema, const std::string &rows) {
    database.run("SET citus.shard_count = " + std::to_string(kShards) + "; CREATE SCHEMA " +
                 schema);
    for (const std::string name : {"r", "s"}) {
        const std::string table = schema + "." + name;
        database.run("CREATE UNLOGGED TABLE " + table + " (LIKE " + name + ")");
        database.run("SELECT create_distributed_table('" + table + "', 'k')");
        database.run("INSERT INTO " + table + " SELECT * FROM " + name + " WHERE " + rows);
        database.run("VACUUM (FREEZE, ANALYZE) " + table);
    }
    return "SET LOCAL search_path = " + schema + ", public;";
}

void citus(Bench &bench) {
    if (bench.database.run("SELECT FROM pg_available_extensions WHERE name = 'citus'").empty()) {
        std::cout << "citus: skipped, since Citus is not installed\n";
        return;
    }
    const Cluster cluster(bench.quick);
    Database database;
    const Shape shape = {bench.scaled(1000000), 3000};
    database.load(shape, false);

    const Query local = with_tpset(Operation::Union, shape);
    const Query shards = with_settings(local, distribute(database, "spread", "true"));
    const Query fetched = with_settings(shards, "SET LOCAL tpset.enable_shardwise = off;");
    const std::string one_each = "SET LOCAL citus.max_adaptive_executor_pool_size = 1;";
    const Query in_turn = with_settings(shards, one_each);
    const Query empty = with_settings(local, distribute(database, "empty", "false") + one_each);
    const Answer expected = database.answer(local).value();
    check_same("the shards", expected, database.answer(shards).value());
    check_same("the fetched operands", expected, database.answer(fetched).value());

    const std::vector<Seconds> best =
        database.time_in_turns({shards, fetched, local, in_turn, empty}, bench.runs());
    bench.report.table(
        "citus",
        {{"", "Time", "÷ on the shards"},
         {"On the shards", seconds_text(best[0]), ""},
         {"Operands fetched", seconds_text(best[1]), ratio_text(best[1], best[0])},
         {"Local tables, one process", seconds_text(best[2]), ratio_text(best[2], best[0])}});

    const double per_shard = *best[4] / kShards;
    const double per_row = (*best[3] - *best[4]) * kWorkers / static_cast<double>(2 * shape.rows);
    bench.report.table(
        "citus-estimate",
        {{"", ""},
         {"Measured: a worker's time for a row", fixed_text(per_row * 1e9, 0) + " ns"},
         {"Measured: the time for an empty shard", seconds_text(per_shard)},
         {"**Estimate:** a billion rows in 1,024 shards on 32 workers",
          seconds_text(1e9 / 32 * per_row + 1024 * per_shard)}});
}

const Experiment kCitus("citus", "performance/citus.md", citus);

}  // namespace
}  // namespace bench

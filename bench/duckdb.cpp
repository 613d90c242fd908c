#include "duckdb.h"

#include <cstdlib>
#include <filesystem>
#include <fstream>

namespace bench {

std::map<Operation, Timed> run_duckdb(const Shape &shape, int runs,
                                      const std::vector<Operation> &operations) {
    if (std::system("cd bench && node -e 'require.resolve(\"@duckdb/node-api\")' 2>/dev/null") != 0)
        return {};

    const std::string directory = "build/duckdb";
    std::filesystem::create_directories(directory);
    for (const int side : {0, 1}) {
        std::ofstream file(directory + (side == 0 ? "/r.csv" : "/s.csv"));
        file << "k,ts,te,id,p\n";
        for (const Tuple &row : generate(shape, side))
            file << fact_text(shape, row.fact) << ',' << row.start << ',' << row.end << ','
                 << row.id << ',' << row.p << '\n';
    }
    std::string command = "node bench/duckdb.cjs " + directory + " " + std::to_string(runs);
    for (const Operation operation : operations)
        command += std::string(" ") + meaning_of(operation).name;
    if (std::system((command + " > " + directory + "/times").c_str()) != 0)
        throw std::runtime_error("DuckDB failed");

    std::map<Operation, Timed> all;
    std::ifstream times(directory + "/times");
    for (const Operation operation : operations) {
        double parts[5] = {};
        for (double &part : parts)
            times >> part;
        all[operation] = {parts[0], {parts[1], parts[2], parts[3], parts[4]}};
    }
    std::filesystem::remove_all(directory);
    return all;
}

}  // namespace bench

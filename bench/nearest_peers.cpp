#include "nearest_peers.h"

#include <cstdlib>
#include <filesystem>
#include <fstream>

namespace bench {
namespace {

const std::string kFolder = "build/nearest";

bool succeeds(const std::string &command) {
    return std::system(command.c_str()) == 0;
}

Seconds time_in_folder(const std::string &command, int runs) {
    const std::string line = "cd " + kFolder + " && " + command;
    Seconds best;
    for (; runs > 0; runs--) {
        const Stopwatch watch;
        if (!succeeds(line))
            throw std::runtime_error("failed: " + command);
        keep_best(best, watch.seconds());
    }
    return best;
}

// The file has the two numbers of an answer, and perhaps a time.
Seconds check_answer(const std::string &who, const Answer &expected) {
    double pairs = 0;
    double ids = 0;
    double seconds = 0;
    std::ifstream(kFolder + "/answer") >> pairs >> ids >> seconds;
    check_same(who, expected, {pairs, ids, {}, {}});
    return seconds;
}

void race_bedtools(const Answer &expected, int runs, NearestPeers &peers) {
    const std::string sort =
        "for side in r s; do LC_ALL=C sort -S 1G -k1,1 -k2,2n $side.bed > $side.sorted; done";
    const std::string closest = "bedtools closest -t all -a r.sorted -b s.sorted";
    const Seconds sorting = time_in_folder(sort, runs);
    time_in_folder(closest + R"( | awk '{ids += $8} END {printf "%d %.0f", NR, ids}' > answer)", 1);
    check_answer("bedtools", expected);
    peers.bedtools_sorted = time_in_folder(closest + " > /dev/null", runs);
    peers.bedtools = *sorting + *peers.bedtools_sorted;
}

}  // namespace

NearestPeers race_nearest_peers(const Shape &shape, const Answer &expected, int runs) {
    std::filesystem::create_directories(kFolder);
    for (const int side : {0, 1}) {
        std::ofstream file(kFolder + (side == 0 ? "/r.bed" : "/s.bed"));
        for (const Tuple &row : generate(shape, side))
            file << row.fact << '\t' << row.start << '\t' << row.start + 1 << '\t' << row.id
                 << '\n';
    }

    NearestPeers peers;
    if (succeeds("command -v bedtools > /dev/null"))
        race_bedtools(expected, runs, peers);
    if (succeeds("cd bench && node -e 'require.resolve(\"@duckdb/node-api\")' 2>/dev/null")) {
        time_in_folder("node ../../bench/nearest.cjs " + std::to_string(runs) + " > answer", 1);
        peers.duckdb = check_answer("DuckDB", expected);
    }
    std::filesystem::remove_all(kFolder);
    return peers;
}

}  // namespace bench

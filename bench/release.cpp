// This build beside release 1.0, in two databases of one server.
#include "experiments.h"

namespace bench {
namespace {

constexpr int kSmallCalls = 5000;

// The two builds differ by less than two runs of one do.
constexpr int kMoreRuns = 3;

// A backend loads only the library that its database's functions name.
void install_release(Database &database, const std::filesystem::path &library) {
    database.run("DROP DATABASE IF EXISTS release");
    database.run("CREATE DATABASE release");
    pqxx::connection connection("dbname=release");
    pqxx::work transaction(connection);
    transaction.exec("CREATE EXTENSION tpset VERSION '1.0'; UPDATE pg_proc SET probin = " +
                     transaction.quote(library.string()) + " WHERE probin ~ 'tpset$'");
    transaction.commit();
}

void release(Bench &bench) {
    const char *library = std::getenv("TPSET_RELEASE");
    if (library == nullptr || *library == '\0')
        return bench.report.text("release", "Skipped: `TPSET_RELEASE` is not set.\n");
    install_release(bench.database, std::filesystem::absolute(library));

    Database released("release");
    Table table = {{"", "This build", "Release 1.0", "Ratio"}};
    const auto race = [&](const std::string &name, const Query &query) {
        if (!query.checked.empty())
            check_same(name, released.answer(query).value(), bench.database.answer(query).value());
        Seconds ours;
        Seconds theirs;
        for (int run = 0; run < kMoreRuns * bench.runs(); run++) {
            keep_best(ours, bench.database.time(query, 1));
            keep_best(theirs, released.time(query, 1));
        }
        table.push_back({name, seconds_text(ours), seconds_text(theirs), ratio_text(ours, theirs)});
    };
    const auto load = [&](const Shape &shape) {
        bench.database.load(shape, false);
        released.load(shape, false);
    };

    Shape shapes[] = {{bench.scaled(1000000)},
                      {bench.scaled(1000000), static_cast<int>(bench.scaled(320000))}};
    shapes[1].text_facts = true;
    for (const Shape &shape : shapes) {
        load(shape);
        for (const Operation operation : kOperations)
            race(meaning_of(operation).name + (", " + count_text(shape.facts)) +
                     (shape.text_facts ? " text facts" : " integer fact"),
                 with_tpset(operation, shape));
    }

    load({10, 2});
    const std::string small = with_tpset(Operation::Union, {}).timed;
    const std::string calls = std::to_string(bench.scaled(kSmallCalls));
    const std::string loop = "DO $do$ BEGIN FOR i IN 1.." + calls + " LOOP ";
    race("5,000 unions of ten rows, each planned",
         {loop + "EXECUTE $$" + small + "$$; END LOOP; END $do$", ""});
    race("The same, prepared",
         {loop + "PERFORM FROM (" + small + ") x WHERE x IS NULL; END LOOP; END $do$", ""});
    race("The same, as one lateral join",
         {"SELECT sum(u.p) FROM generate_series(1, " + calls +
              ") i, LATERAL (SELECT p FROM tp_union(NULL::r, NULL::s) WHERE k <> -i OFFSET 0) u",
          ""});
    bench.report.table("release", table);
    released.run("DROP TABLE r, s");
}

const Experiment kRelease("release", "performance/everyday.md", release);

}  // namespace
}  // namespace bench

// Streams a CSV of sightings into PostgreSQL, and prints when and how likely one label was at a
// place without the other.
//
//     g++ -std=c++17 stream_csv.cpp -lpqxx -lpq -o stream_csv     (libpqxx 7.10 on: -std=c++20)
//     ./stream_csv heron otter < sightings.csv
//
// The CSV is UTF-8, with the header place,label,start,end,p. The connection comes from PGHOST and
// the like, and the database must have tpset.
#include <iostream>
#include <pqxx/pqxx>
#include <string>
#include <tuple>
#include <vector>

namespace {

using Fields = std::vector<std::string>;

Fields trimmed(Fields fields) {
    for (std::string &field : fields) {
        field.erase(field.find_last_not_of(' ') + 1);
        field.erase(0, field.find_first_not_of(' '));
    }
    return fields;
}

// Reads the next line that has any content, or gives no fields at the end.
Fields read_record(std::istream &in) {
    Fields fields(1);
    bool quoted = false;
    for (char c = 0; in.get(c);) {
        if (c == '"' && !(quoted && in.peek() == '"' && in.get(c))) {
            quoted = !quoted;
        } else if (quoted || (c != ',' && c != '\n' && c != '\r')) {
            fields.back() += c;
        } else if (c == ',') {
            fields.emplace_back();
        } else if (fields = trimmed(fields); fields == Fields(fields.size())) {
            fields.resize(1);
        } else {
            return fields;
        }
    }
    if (quoted)
        throw std::runtime_error("a quote is never closed");
    fields = trimmed(fields);
    return fields == Fields(fields.size()) ? Fields() : fields;
}

void load(pqxx::work &transaction, std::istream &in) {
    const Fields columns = {"place", "label", "start", "end", "p"};
    Fields header = read_record(in);
    if (!header.empty() && header[0].rfind("\xEF\xBB\xBF", 0) == 0)
        header[0].erase(0, 3);
    if (header != columns)
        throw std::runtime_error("the input must be UTF-8 and start with place,label,start,end,p");

    transaction.exec(R"(CREATE TEMP TABLE sightings (
        place text, label text, start timestamp, "end" timestamp, p float8,
        lineage lineage DEFAULT tp_event()))");
#if PQXX_VERSION_MAJOR < 7
    pqxx::stream_to stream(transaction, "sightings",
                           Fields{"place", "label", "start", "\"end\"", "p"});
#else
    auto stream =
        pqxx::stream_to::table(transaction, {"sightings"}, {"place", "label", "start", "end", "p"});
#endif
    for (Fields row; !(row = read_record(in)).empty();) {
        if (row.size() != columns.size())
            throw std::runtime_error("the row of \"" + row[0] + "\" does not have five fields");
        // The server would guess whether 01/05 is in January or in May.
        for (const std::string &time : {row[2], row[3]}) {
            if (time.find_first_not_of("0123456789") != 4 || time[4] != '-')
                throw std::runtime_error("\"" + time + "\" is not written as 2024-05-01 06:00");
        }
        stream << std::tie(row[0], row[1], row[2], row[3], row[4]);
    }
    stream.complete();
}

void report(pqxx::connection &connection, const std::string &present, const std::string &absent) {
    connection.prepare("without", R"(
        SELECT place, lower(t), extract(epoch FROM upper(t) - lower(t))::int8, p
        FROM tp_except($1, $2) AS r(place text, t tsrange, p float8) ORDER BY place, t)");

    pqxx::work transaction(connection);
    // An operand is a query in a string, so the label in it is quoted like any literal.
    const auto operand = [&](const std::string &label) {
        return "SELECT place, tsrange(start, \"end\"), lineage, p FROM sightings WHERE label = " +
               transaction.quote(label);
    };
#if PQXX_VERSION_MAJOR * 100 + PQXX_VERSION_MINOR < 710
    const pqxx::result rows =
        transaction.exec_prepared("without", operand(present), operand(absent));
#else
    const pqxx::result rows =
        transaction.exec(pqxx::prepped{"without"}, pqxx::params{operand(present), operand(absent)});
#endif
    for (const auto &row : rows)
        std::cout << row[0].as<std::string>() << ": from " << row[1].as<std::string>() << " for "
                  << row[2].as<long>() << " s, p = " << row[3].as<double>() << '\n';
}

}  // namespace

int main(int count, char **arguments) {
    if (count != 3) {
        std::cerr << "usage: stream_csv PRESENT ABSENT < sightings.csv\n";
        return 2;
    }
    try {
        pqxx::connection connection("client_encoding=UTF8");
        pqxx::work loading(connection);
        load(loading, std::cin);
        loading.commit();
        report(connection, arguments[1], arguments[2]);
    } catch (const std::exception &error) {
        std::cerr << "stream_csv: " << error.what() << '\n';
        return 1;
    }
}

// Streams a CSV of sightings into PostgreSQL, and prints when and how likely one label was at a
// place without the other.
//
//     g++ -std=c++17 stream_csv.cpp -lpqxx -lpq -lcsv -o stream_csv    (libpqxx 7.10 on: c++20)
//     ./stream_csv heron otter < sightings.csv
//
// The file is UTF-8, with commas, semicolons or tabs. Its header names the columns place, label,
// start, end and p, in any case and order. Other columns, lines above the header and empty rows are
// skipped. A time without an offset is in the session's time zone.
//
// The connection comes from PGHOST and the like, and the database must have tpset.
#include <csv.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <deque>
#include <iostream>
#include <pqxx/pqxx>
#include <string>
#include <tuple>
#include <vector>

namespace {

using Fields = std::vector<std::string>;

const Fields kColumns = {"place", "label", "start", "end", "p"};

// libcsv's parser. It trims the fields, and keeps the records that have any content.
class Parser {
  public:
    explicit Parser(char delimiter) {
        csv_init(&parser_, 0);
        csv_set_delim(&parser_, delimiter);
    }
    Parser(const Parser &) = delete;
    ~Parser() { csv_free(&parser_); }

    // From here on a stray quote is an error, since it could swallow rows.
    void be_strict() { csv_set_opts(&parser_, CSV_STRICT | CSV_STRICT_FINI); }

    void feed(const std::string &text) {
        if (csv_parse(&parser_, text.data(), text.size(), end_field, end_record, this) <
            text.size())
            throw std::runtime_error(
                "a quote inside a field must be doubled, and the field quoted");
    }

    void finish() {
        if (csv_fini(&parser_, end_field, end_record, this) != 0)
            throw std::runtime_error("a quote is never closed");
    }

    std::deque<Fields> records;

  private:
    static void end_field(void *text, std::size_t size, void *self) noexcept {
        static_cast<Parser *>(self)->fields_.emplace_back(static_cast<char *>(text), size);
    }

    static void end_record(int /*terminator*/, void *self) noexcept {
        Parser &parser = *static_cast<Parser *>(self);
        if (parser.fields_ != Fields(parser.fields_.size()))
            parser.records.push_back(parser.fields_);
        parser.fields_.clear();
    }

    csv_parser parser_ = {};
    Fields fields_;
};

// The rows of a file, each with the fields of kColumns.
class Reader {
  public:
    explicit Reader(std::istream &in) : in_(in) {}

    // Tries each delimiter on each line, until one gives all the names.
    void find_header() {
        Fields missing = kColumns;
        for (std::string line; read_line(line);) {
            for (Parser &parser : parsers_) {
                for (parser.feed(line); !parser.records.empty(); parser.records.pop_front()) {
                    const Fields lacks = take_as_header(parser.records.front());
                    missing = lacks.size() < missing.size() ? lacks : missing;
                }
                if (missing.empty()) {
                    parser_ = &parser;
                    return parser.be_strict();
                }
            }
        }
        throw std::runtime_error("the input ends without a header that has the column \"" +
                                 missing[0] + "\" between commas, semicolons or tabs");
    }

    bool next(Fields &row) {
        for (std::string line; parser_->records.empty();) {
            if (!read_line(line)) {
                parser_->finish();
                return false;
            }
            parser_->feed(line);
        }
        const Fields &record = parser_->records.front();
        if (record.size() != header_.size())
            throw std::runtime_error("the row has " + std::to_string(record.size()) +
                                     " fields, but the header has " +
                                     std::to_string(header_.size()));
        row.clear();
        for (const std::string &name : kColumns)
            row.push_back(
                record[std::find(header_.begin(), header_.end(), name) - header_.begin()]);
        parser_->records.pop_front();
        return true;
    }

    long line_number() const { return line_number_; }

  private:
    // A line ends in LF, CRLF or CR, and is given with an LF.
    bool read_line(std::string &line) {
        line.clear();
        char c = 0;
        while (in_.get(c) && c != '\n' && c != '\r')
            line += c;
        if (!in_ && line.empty())
            return false;
        if (c == '\r' && in_.peek() == '\n')
            in_.get();
        line += '\n';

        const auto starts_with = [&](const char *mark) { return line.rfind(mark, 0) == 0; };
        if (++line_number_ == 1 && starts_with("\xEF\xBB\xBF"))
            line.erase(0, 3);
        if (starts_with("PK\x03\x04") || starts_with("\xD0\xCF\x11\xE0") || starts_with("\x1F\x8B"))
            throw std::runtime_error("this is a workbook or an archive; save it as CSV in UTF-8");
        if (line.find('\0') != std::string::npos || starts_with("\xFF\xFE") ||
            starts_with("\xFE\xFF"))
            throw std::runtime_error("this is UTF-16, UTF-32 or not text; save it as CSV in UTF-8");
        return true;
    }

    // Gives the columns that it lacks.
    Fields take_as_header(const Fields &record) {
        header_ = record;
        for (std::string &name : header_)
            std::transform(name.begin(), name.end(), name.begin(),
                           [](unsigned char c) { return std::tolower(c); });
        Fields lacks;
        for (const std::string &name : kColumns) {
            if (std::count(header_.begin(), header_.end(), name) == 0)
                lacks.push_back(name);
        }
        for (const std::string &name : kColumns) {
            if (lacks.empty() && std::count(header_.begin(), header_.end(), name) > 1)
                throw std::runtime_error("two columns are named \"" + name + "\"");
        }
        return lacks;
    }

    std::istream &in_;
    std::array<Parser, 3> parsers_ = {Parser(','), Parser(';'), Parser('\t')};
    Parser *parser_ = nullptr;
    Fields header_;
    long line_number_ = 0;
};

void stream_rows(pqxx::work &transaction, Reader &reader) {
#if PQXX_VERSION_MAJOR < 7
    pqxx::stream_to stream(transaction, "sightings",
                           Fields{"place", "label", "start", "\"end\"", "p"});
#else
    auto stream =
        pqxx::stream_to::table(transaction, {"sightings"}, {"place", "label", "start", "end", "p"});
#endif
    try {
        reader.find_header();
        for (Fields row; reader.next(row);) {
            // The server would guess whether 01/05/2024 is in January or in May.
            for (const std::string &time : {row[2], row[3]}) {
                if (time.find_first_not_of("0123456789") != 4)
                    throw std::runtime_error("\"" + time + "\" is not written as 2024-05-01 06:00");
            }
            // In a probability, a comma can only be a decimal one.
            std::replace(row[4].begin(), row[4].end(), ',', '.');
            stream << std::tie(row[0], row[1], row[2], row[3], row[4]);
        }
    } catch (const std::runtime_error &error) {
        throw std::runtime_error("line " + std::to_string(reader.line_number()) + ": " +
                                 error.what());
    }
    stream.complete();
}

void load(pqxx::connection &connection, std::istream &in) {
    pqxx::work transaction(connection);
    transaction.exec(R"(CREATE TEMP TABLE sightings (
        place text, label text, start timestamptz, "end" timestamptz, p float8,
        lineage lineage DEFAULT tp_event(),
        CONSTRAINT p_is_from_0_to_1 CHECK (p BETWEEN 0 AND 1),
        CONSTRAINT end_is_not_before_start CHECK ("end" >= start)))");
    Reader reader(in);
    stream_rows(transaction, reader);
    transaction.commit();
}

void report(pqxx::connection &connection, const std::string &present, const std::string &absent) {
    connection.prepare("without", R"(
        SELECT place, lower(t)::timestamp, extract(epoch FROM upper(t) - lower(t))::int8, p
        FROM tp_except($1, $2) AS r(place text, t tstzrange, p float8) ORDER BY place, t)");

    pqxx::work transaction(connection);
    // An operand is a query in a string, so the label in it is quoted like any literal.
    const auto operand = [&](const std::string &label) {
        return "SELECT place, tstzrange(start, \"end\"), lineage, p FROM sightings WHERE label = " +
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
    std::ios::sync_with_stdio(false);
    try {
        pqxx::connection connection("client_encoding=UTF8");
        load(connection, std::cin);
        report(connection, arguments[1], arguments[2]);
    } catch (const std::exception &error) {
        std::cerr << "stream_csv: " << error.what() << '\n';
        return 1;
    }
}

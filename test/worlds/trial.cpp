#include "trial.h"

#include <cmath>
#include <map>
#include <stdexcept>

namespace worlds {
namespace {

constexpr double kTolerance = 1e-9;

struct Mismatch : std::runtime_error {
    using runtime_error::runtime_error;
};

// What holds of one fact in one cell.
struct Answer {
    Worlds worlds = 0;
    double p = 0;
    std::vector<double> means;
    std::string lineage;
    std::string all_columns;
    int row = -1;
};
using Answers = std::map<std::pair<std::string, int>, Answer>;

const std::map<pqxx::oid, std::string> kTypeNames = {
    {16, "bool"}, {20, "int8"}, {23, "int4"}, {25, "text"}, {701, "float8"}, {1700, "numeric"}};

class Trial {
  public:
    Trial(const Query &query, const Universe &universe, Dice &dice)
        : query_(query),
          universe_(universe),
          width_(static_cast<int>(query.shape.size())),
          key_count_(width_ - query.expected),
          reads_lineage_(!dice.one_in(5)),
          through_view_(dice.one_in(40) && query.text.find('$') == std::string::npos),
          only_cell_(dice.one_in(12) ? dice.below(kCells) : -1) {
        for (int i = 0; i < width_; i++)
            names_.push_back("c" + std::to_string(i));
        if (key_count_ > 0 && dice.one_in(8))
            filter_ = query.shape[0] == 'f'   ? "c0"
                      : query.shape[0] == 's' ? "c0 >= 'a'"
                                              : dice.pick({"c0 = 1", "c0 > 0", "c0 IS NULL"});
    }

    Answers ask_oracle(pqxx::connection &session) {
        const pqxx::result rows = pqxx::nontransaction(session).exec(oracle_statement());
        for (int i = 0; i < width_; i++)
            types_.push_back(i < key_count_ ? kTypeNames.at(rows.column_type(i)) : "float8");

        Answers answers;
        for (const auto &row : rows) {
            Answer &answer = answers[{text_of(row, key_count_), row[width_].as<int>()}];
            const auto worlds = row[width_ + 1].as<Worlds>();
            double weight = 0;
            for (int world = 0; world < universe_.world_count(); world++)
                weight += worlds >> world & 1 ? universe_.weight(world) : 0;
            answer.worlds |= worlds;
            answer.p += weight;
            answer.means.resize(query_.expected);
            for (int i = 0; i < query_.expected; i++)
                answer.means[i] += weight * row[key_count_ + i].as<double>(0);
        }
        return answers;
    }

    std::string statement() const {
        std::vector<std::string> columns;
        std::vector<std::string> cells;
        columns.reserve(width_);
        cells.reserve(kCells);
        for (int i = 0; i < width_; i++)
            columns.push_back(names_[i] + " " + types_[i]);
        for (int cell = 0; cell < kCells; cell++)
            cells.push_back(concat(
                {"(t @> ", universe_.instant(cell), ")::int * ", std::to_string(1 << cell)}));
        const std::string text = "$q$" + query_.for_extension() + "$q$";
        return concat({through_view_ ? "SELECT tp_create_view('v', " + text + ");\n" : "",
                       "SELECT ", joined(names_), ", ", joined(cells, " + "), ", p",
                       reads_lineage_ ? ", lineage, (SELECT bit_or(world) FROM worlds"
                                        " WHERE probability(lineage_with(lineage, events)) = 1)"
                                      : "",
                       "\nFROM ",
                       through_view_
                           ? "v AS v(" + joined(names_) + ")"
                           : concat({"tp_query(", text,
                                     text.find("$1") != text.find("$2") ? ", 2, 'a'::text" : "",
                                     ") AS (", joined(columns), ", t ", universe_.range_type(),
                                     ", lineage lineage, p float8)"}),
                       " WHERE ", filter_,
                       only_cell_ < 0 ? "" : " AND t @> " + universe_.instant(only_cell_)});
    }

    // The transaction is rolled back, and takes the view with it.
    Answers ask_extension(pqxx::connection &session) const {
        const pqxx::result rows = through_view_ ? pqxx::work(session).exec(statement())
                                                : pqxx::nontransaction(session).exec(statement());
        Answers answers;
        int number = 0;
        for (const auto &row : rows) {
            Answer answer = {0,  row[width_ + 1].as<double>(), {},
                             "", text_of(row, width_),         number++};
            for (int i = key_count_; i < width_; i++)
                answer.means.push_back(row[i].as<double>(NAN));
            if (reads_lineage_) {
                answer.lineage = row[width_ + 2].c_str();
                answer.worlds = row[width_ + 3].as<Worlds>(0);
            }
            const int cells = row[width_].as<int>();
            if (cells == 0)
                throw Mismatch("a row holds at no instant: " + answer.all_columns);
            for (int cell = 0; cell < kCells; cell++) {
                if ((cells >> cell & 1) != 0 && (only_cell_ < 0 || cell == only_cell_) &&
                    !answers.insert({{text_of(row, key_count_), cell}, answer}).second)
                    throw Mismatch("rows of one fact overlap: " + answer.all_columns);
            }
        }
        return answers;
    }

    void compare(const Answers &right, const Answers &given) const {
        const auto fail = [&](const char *what, const Answers::key_type &key) {
            throw Mismatch(concat({what, ": ", key.first, "at ", universe_.instant(key.second)}));
        };
        for (const auto &[key, answer] : right) {
            if (given.count(key) == 0)
                fail("a row is missing", key);
        }
        for (const auto &[key, answer] : given) {
            if (right.count(key) == 0)
                fail("a row is there in no world", key);
            const Answer &truth = right.at(key);
            if (!(std::abs(answer.p - (query_.expected > 0 ? 1 : truth.p)) < kTolerance))
                fail("wrong probability", key);
            if (reads_lineage_ && query_.expected == 0 && answer.worlds != truth.worlds)
                fail("wrong lineage", key);
            for (int i = 0; i < query_.expected; i++) {
                if (!(std::abs(answer.means[i] - truth.means[i]) < kTolerance))
                    fail("wrong expected value", key);
            }
            const auto before = given.find({key.first, key.second - 1});
            if (reads_lineage_ && before != given.end() && before->second.row != answer.row &&
                before->second.lineage == answer.lineage &&
                before->second.all_columns == answer.all_columns)
                fail("touching rows are not merged", key);
        }
    }

  private:
    // Each fact and cell, with the worlds in which the plain query gives it.
    std::string oracle_statement() const {
        std::vector<std::string> snapshots;
        for (const Table &table : kTables) {
            std::vector<std::string> facts;
            for (const char column : table.shape)
                facts.push_back({column});
            for (const std::string suffix : {"", "_whole"}) {
                if (query_.tables.count(table.name + suffix) > 0)
                    snapshots.push_back(
                        concat({table.name, suffix, " AS NOT MATERIALIZED (SELECT ",
                                suffix.empty() ? joined(facts) : "*", " FROM ", table.name,
                                "_rows WHERE cells >> cell & 1 = 1 AND worlds & world <> 0)"}));
            }
        }
        return concat(
            {"SELECT ", joined(names_), ", cell, bit_or(world) FROM generate_series(",
             only_cell_ < 0 ? "0, " + std::to_string(kCells - 1)
                            : joined(std::vector(2, std::to_string(only_cell_))),
             ") cell, ",
             query_.uncertain ? "worlds" : "(SELECT bit_or(world) AS world FROM worlds) worlds",
             ", LATERAL (WITH ", joined(snapshots), " SELECT * FROM (", query_.for_oracle(),
             ") q OFFSET 0) q(", joined(names_), ") WHERE ", filter_, " GROUP BY ", joined(names_),
             ", cell"});
    }

    // The same for equal values.
    template <typename Row>  // libpqxx 8 has a type of its own for the rows of a loop
    std::string text_of(const Row &row, int count) const {
        std::string text;
        for (int i = 0; i < count; i++) {
            std::string value = row[i].is_null() ? "NULL" : row[i].c_str();
            if (types_[i] == "numeric" && value.find('.') != std::string::npos) {
                value.erase(value.find_last_not_of('0') + 1);
                value.erase(value.find_last_not_of('.') + 1);
            }
            text += value + " | ";
        }
        return text;
    }

    const Query &query_;
    const Universe &universe_;
    int width_;
    int key_count_;
    bool reads_lineage_;
    bool through_view_;
    int only_cell_;  // a time slice around the call, or -1
    std::string filter_ = "true";
    std::vector<std::string> names_;
    std::vector<std::string> types_;
};

}  // namespace

Verdict run_trial(const Query &query, const Universe &universe, Dice &dice,
                  pqxx::connection &oracle, pqxx::connection &extension) {
    Trial trial(query, universe, dice);
    Answers right;
    try {
        right = trial.ask_oracle(oracle);
    } catch (const pqxx::sql_error &error) {
        // The server refuses a full join whose equality it has folded away.
        if (std::string(error.what()).find("FULL JOIN is only supported") != std::string::npos)
            return {};
        return {std::string("the oracle fails: ") + error.what(), false, false,
                std::string(error.query())};
    }

    Verdict verdict = {"", false, !right.empty(), trial.statement()};
    try {
        trial.compare(right, trial.ask_extension(extension));
    } catch (const pqxx::sql_error &error) {
        const std::string message = error.what();
        verdict.refused = error.sqlstate() == "0A000";
        if (query.covered || !verdict.refused || message.find("\nHINT:") == std::string::npos)
            verdict.fault = std::string(error.sqlstate()) + " " +
                            message.substr(message.find_first_not_of(' ', 6));
    } catch (const std::exception &error) {
        verdict.fault = error.what();
    }
    return verdict;
}

}  // namespace worlds

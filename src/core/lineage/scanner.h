// Splits the text of a lineage into symbols, and words the errors in it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <list>
#include <string>

#include "core/base/error.h"
#include "core/base/memory.h"
#include "core/base/text.h"
#include "core/lineage/format.h"

namespace tpset::lineage {

// The operators stand in order of precedence.
enum class Symbol {
    Operand,
    Not,
    And,
    Or,
    Open,
    Close,
    End,
    AtLeast,  // at_least(2,
    Weight,   // 3 *
    Comma,
    Part,        // $1
    Definition,  // $1 =
    Semicolon,
};

class Scanner {
  public:
    explicit Scanner(Bytes text) : text_(text) {}

    Symbol next();

    // The event or constant just read. Its name lives as long as the scanner and the text.
    const Token &operand() const { return operand_; }

    // That of the AtLeast, Weight, Part or Definition just read.
    std::int64_t number() const { return number_; }

    // Where the last symbol starts.
    std::size_t start() const { return start_; }

    [[noreturn]] void fail(std::size_t offset, const std::string &cause, const char *hint = "",
                           Condition condition = Condition::InvalidTextRepresentation) const;

    // For the last symbol, if it is a sign that has no meaning where it stands.
    [[noreturn]] void fail_unexpected() const;

  private:
    Character peek(std::size_t ahead = 0) const;
    void skip_spaces();
    bool accept(char sign);
    std::int64_t read_number(const char *what);
    Symbol read_part();
    Symbol read_count();
    Symbol read_operand();
    Bytes read_word();
    Bytes read_quoted();
    double read_probability();
    void refuse_lone_number() const;

    Bytes text_;
    std::size_t at_ = 0;
    std::size_t start_ = 0;
    Token operand_{};
    std::int64_t number_ = 0;
    std::list<Text, Allocator<Text>> unescaped_;
};

}  // namespace tpset::lineage

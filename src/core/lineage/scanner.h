// Splits the text of a lineage into symbols, and words the errors in it.
#pragma once

#include <cstddef>
#include <list>
#include <string>

#include "core/base/error.h"
#include "core/base/memory.h"
#include "core/base/text.h"
#include "core/lineage/format.h"

namespace tpset::lineage {

// The operators stand in order of precedence.
enum class Symbol { Operand, Not, And, Or, Open, Close, End };

class Scanner {
  public:
    explicit Scanner(Bytes text) : text_(text) {}

    Symbol next();

    // The event or constant just read. Its name lives as long as the scanner and the text.
    const Token &operand() const { return operand_; }

    // Where the last symbol starts.
    std::size_t start() const { return start_; }

    [[noreturn]] void fail(std::size_t offset, const std::string &cause, const char *hint = "",
                           Condition condition = Condition::InvalidTextRepresentation) const;

  private:
    Character peek(std::size_t ahead = 0) const;
    void skip_spaces();
    void read_operand();
    Bytes read_word();
    Bytes read_quoted();
    double read_probability();
    void refuse_lone_number() const;

    Bytes text_;
    std::size_t at_ = 0;
    std::size_t start_ = 0;
    Token operand_{};
    std::list<Text, Allocator<Text>> unescaped_;
};

}  // namespace tpset::lineage

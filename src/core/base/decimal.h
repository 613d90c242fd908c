// Reading a floating-point number, the same in every locale.
#pragma once

#include <charconv>

#include "core/base/bytes.h"

namespace tpset {

// What std::from_chars() does for a double, which libc++ lacks before version 20.
std::from_chars_result read_double_portably(Bytes text, double &value);

inline std::from_chars_result read_double(Bytes text, double &value) {
#ifdef __cpp_lib_to_chars
    return std::from_chars(text.data(), text.data() + text.size(), value);
#else
    return read_double_portably(text, value);
#endif
}

}  // namespace tpset

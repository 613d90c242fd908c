// Binds the names of tables in a view's strings, which are otherwise looked up at each planning.
#pragma once

#include "maintain/kept/record.h"

namespace tpset::maintain {

// What the strings have that is not bound yet.
struct Unbound {
    List *clock_words;  // the locations of literals such as 'today'
};

// While work(argument) runs, each name in a string that `reading` has means that table, whatever
// it is called now. With `unbound`, the other names are added to `reading`.
void run_with_names(Reading &reading, Unbound *unbound, void (*work)(void *), void *argument);

template <typename Work>
void with_names(Reading &reading, Work work, Unbound *unbound = nullptr) {
    run_with_names(
        reading, unbound, [](void *argument) { (*static_cast<Work *>(argument))(); }, &work);
}

}  // namespace tpset::maintain

// The border between the server, which reports errors by longjmp, and the core, which throws.
//
// Code on the server's side keeps no object with a destructor on its stack, so a jump skips
// nothing. It enters the core through in_core(), where destructors and exceptions are at home.
// The core comes back, if it must, through in_server():
//
//     server code -> in_core( core code -> in_server( server code ) )
//     ereport     <-          exception <-            ereport
//
// A server error stays on the server's error stack while the core unwinds, and so arrives whole.
#pragma once

#include "pg/server.h"

#include <type_traits>

namespace tpset::pg {

namespace detail {

// What is left of an exception once its handler has ended.
struct Failure {
    int sqlstate;  // 0 for a server error on its way through
    const char *message;
    const char *detail;
    const char *hint;
};

Failure describe_current_exception() noexcept;
void report(const Failure &failure, Node *soft_errors);
void call_server(void (*function)(void *), void *argument);

}  // namespace detail

// Runs `body`, which may throw but must not call the server directly. With `soft_errors`, an input
// function's error context, bad data is recorded there and the result is empty.
template <typename Body>
inline auto in_core(Body body, Node *soft_errors = nullptr) -> decltype(body()) {
    using Result = decltype(body());
    static_assert(std::is_trivially_destructible_v<Body>);
    static_assert(std::is_void_v<Result> || std::is_trivially_destructible_v<Result>);

    detail::Failure failure;
    try {
        return body();
    } catch (...) {
        failure = detail::describe_current_exception();
    }
    detail::report(failure, soft_errors);
    return Result();
}

// Runs `body`, which may call the server but must not throw. Only for use below in_core().
template <typename Body>
inline auto in_server(Body body) -> decltype(body()) {
    using Result = decltype(body());
    if constexpr (std::is_void_v<Result>) {
        detail::call_server([](void *argument) { (*static_cast<Body *>(argument))(); }, &body);
    } else {
        static_assert(std::is_trivially_destructible_v<Result>);
        Result result{};
        in_server([&] { result = body(); });
        return result;
    }
}

}  // namespace tpset::pg

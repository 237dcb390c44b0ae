#pragma once

#include <cstdio>
#include <stdexcept>

#include <fmt/format.h>

#include <gyre/error.hpp>

namespace gyre::cli {

// The call was wrong: exit status 2, like every gyre::Error.
template <class... Values>
[[noreturn]] void reject(fmt::format_string<Values...> text, Values&&... values) {
  throw Error(fmt::format(text, std::forward<Values>(values)...));
}

// The work failed: exit status 1.
template <class... Values>
[[noreturn]] void fail(fmt::format_string<Values...> text, Values&&... values) {
  throw std::runtime_error(fmt::format(text, std::forward<Values>(values)...));
}

template <class... Values>
void warn(fmt::format_string<Values...> text, Values&&... values) {
  fmt::print(stderr, "gyre: warning: {}\n", fmt::format(text, std::forward<Values>(values)...));
}

}  // namespace gyre::cli

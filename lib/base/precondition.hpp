#pragma once

namespace gyre::detail {

[[noreturn, gnu::cold]] void precondition_failed(const char* condition, const char* file, int line) noexcept;

}  // namespace gyre::detail

// For what one part of gyre owes another; a user's mistake is refused with an Error instead. It is checked in
// every build, since what follows would overrun a buffer or give a wrong result in silence.
#define GYRE_EXPECTS(condition) \
  ((condition) ? void() : gyre::detail::precondition_failed(#condition, __FILE__, __LINE__))

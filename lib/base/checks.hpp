#pragma once

#include <complex>
#include <concepts>
#include <cstdint>
#include <string>
#include <string_view>

#include <gyre/error.hpp>

#include "base/number_text.hpp"

namespace gyre::detail {

// A word or a number in a message. Numbers are written without the locale, and with the fewest digits that
// identify them. Hiding the type keeps each message from compiling a chain of strings of its own.
class Phrase {
 public:
  explicit Phrase(std::string_view words) : kind_(Kind::words), words_(words) {}
  explicit Phrase(double number) : kind_(Kind::number), number_(number) {}
  explicit Phrase(std::complex<double> number) : kind_(Kind::number), number_(number) {}
  template <std::integral Integer>
  explicit Phrase(Integer integer)
      : kind_(std::is_signed_v<Integer> ? Kind::integer : Kind::count),
        bits_(static_cast<std::uint64_t>(integer)) {}

  std::string text() const;

 private:
  enum class Kind { words, number, integer, count };

  Kind kind_;
  std::string_view words_;
  std::complex<double> number_;
  std::uint64_t bits_ = 0;
};

std::string join_phrases(std::initializer_list<Phrase> phrases);
[[noreturn]] void refuse_phrases(std::initializer_list<Phrase> phrases);

template <class... Parts>
std::string join(const Parts&... parts) {
  return join_phrases({Phrase(parts)...});
}

// Out of line, so that a check costs a real-time caller one branch.
template <class... Parts>
[[noreturn, gnu::cold, gnu::noinline]] void refuse(const Parts&... parts) {
  refuse_phrases({Phrase(parts)...});
}

void require_finite(std::string_view name, double value);
void require_positive(std::string_view name, double value);
void require_non_negative(std::string_view name, double value);
// Strictly between 0 and Nyquist; checks the rate too.
void require_frequency(std::string_view name, double hz, double rate);

inline void require_channel_count(std::string_view what, std::size_t count) {
  if (count == 0 || count > max_channels)
    refuse("the number of ", what, " is ", count, "; give 1 to ", max_channels);
}

inline void require_rate_factor(std::string_view name, std::size_t factor) {
  if (factor == 0 || factor > max_rate_factor) refuse(name, " is ", factor, "; give 1 to ", max_rate_factor);
}

inline void require_index(std::string_view what, std::size_t index, std::size_t count) {
  if (index >= count) refuse(what, " ", index, " does not exist; give 0 to ", count - 1);
}

}  // namespace gyre::detail

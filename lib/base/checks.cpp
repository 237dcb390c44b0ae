#include "base/checks.hpp"

#include <cmath>

namespace gyre::detail {

std::string Phrase::text() const {
  if (kind_ == Kind::words) return std::string(words_);
  if (kind_ == Kind::count) return std::to_string(bits_);
  if (kind_ == Kind::integer) return std::to_string(static_cast<std::int64_t>(bits_));
  if (number_.imag() == 0) return number_text(number_.real());
  return join(number_.real(), number_.imag() < 0 ? " - " : " + ", std::abs(number_.imag()), "j");
}

std::string join_phrases(std::initializer_list<Phrase> phrases) {
  std::string text;
  for (const Phrase& phrase : phrases) text += phrase.text();
  return text;
}

void refuse_phrases(std::initializer_list<Phrase> phrases) { throw Error(join_phrases(phrases)); }

void require_finite(std::string_view name, double value) {
  if (!std::isfinite(value)) refuse(name, " is ", value, "; give a finite number");
}

void require_positive(std::string_view name, double value) {
  if (!std::isfinite(value) || value <= 0) refuse(name, " is ", value, "; give a finite number above 0");
}

void require_non_negative(std::string_view name, double value) {
  if (!std::isfinite(value) || value < 0) refuse(name, " is ", value, "; give a finite number, 0 or more");
}

void require_frequency(std::string_view name, double hz, double rate) {
  require_positive("the sample rate", rate);
  require_positive(name, hz);
  if (hz >= rate / 2) {
    refuse(name, " is ", hz, " Hz, at or past Nyquist (", rate / 2,
           " Hz); lower it, or raise the sample rate");
  }
}

}  // namespace gyre::detail

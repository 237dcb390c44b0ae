#pragma once

#include <utility>

#include "formats/series.hpp"

namespace gyre::detail {

// A numerator and a denominator, in either order.
class PolynomialPair {
 public:
  enum class LoneNumerator { refused, is_fir };

  PolynomialPair(Series& series, LoneNumerator lone) : series_(series), lone_(lone) {}

  std::vector<Number>& begin(const Line& line, bool is_numerator) {
    if (lists_[is_numerator ? 0 : 1]) end();
    if (!lists_[0] && !lists_[1]) first_line_.number = line.number;
    return lists_[is_numerator ? 0 : 1].emplace();
  }

  void end() {
    auto [b, a] = std::exchange(lists_, {});
    if (!b && !a) return;
    if (!b || (!a && lone_ == LoneNumerator::refused))
      first_line_.refuse("this list has no ",
                         b ? "denominator; for an FIR filter, add a: 1" : "numerator; add one");
    series_.add_polynomials(first_line_, *b, a.value_or(std::vector{Number{1}}));
  }

 private:
  Series& series_;
  LoneNumerator lone_;
  Line first_line_;
  std::array<std::optional<std::vector<Number>>, 2> lists_;
};

}  // namespace gyre::detail

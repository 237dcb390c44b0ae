#include "formats/stray_coefficients.hpp"

#include <algorithm>

#include "formats/formats.hpp"
#include "formats/names.hpp"

namespace gyre::detail {
namespace {

[[noreturn]] void refuse_mixture(const Line& line) {
  line.refuse(line.quoted(line.text),
              " gives coefficients, and other lines are an equaliser's; keep to one kind, and multiply a "
              "preamp into the first b");
}

}  // namespace

void StrayCoefficients::check(const Line& line) {
  const auto [label, rest] = labelled(line.text);
  const Words names = split(label, between_words);
  if (marks_matlab(line) || (marks_named_coefficients(line) && !names.empty() && names.back() == "b0"))
    refuse_mixture(line);

  if (!label.empty()) open_list_ = polynomial_named(label);
  const std::optional<std::size_t> length = list_length(rest);
  if (!length) open_list_ = 0;
  if (!length || open_list_ == 0) return;
  if (first_label_ == nullptr) first_label_ = &line;
  (open_list_ == 'b' ? numerator_ : denominator_) += *length;
  // One list alone, or two lone numbers, may be a note on two loudspeakers.
  if (numerator_ > 0 && denominator_ > 0 && numerator_ + denominator_ > 2) refuse_mixture(*first_label_);
}

}  // namespace gyre::detail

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

void StrayCoefficients::check(const Line& line, Warnings& warnings) {
  const Words names = split(labelled(line.text).label, between_words);
  if (marks_matlab(line) || (marks_named_coefficients(line) && !names.empty() && names.back() == "b0"))
    refuse_mixture(line);
  for (const std::string_view statement : split(line.text, ";")) read(line, statement, warnings);
}

void StrayCoefficients::read(const Line& line, std::string_view statement, Warnings& warnings) {
  const auto [label, rest] = labelled(statement);
  if (!label.empty()) {
    open_list_ = polynomial_named(label);
    open_label_ = &line;
  }
  const std::optional<std::size_t> length = list_length(rest);
  if (!length) open_list_ = 0;
  if (!length || open_list_ == 0) return;
  if (first_label_ == nullptr) first_label_ = &line;
  if (open_list_ == 'a' && denominator_ == 0 && *length > 0)
    has_unit_a0_ = to_number(split(rest, between_words).front()) == 1;
  has_brackets_ |= contains(rest, "[");
  has_point_or_minus_ |= rest.find_first_of(".-") != std::string_view::npos;
  (open_list_ == 'b' ? numerator_ : denominator_) += *length;
  // Less than this may be a note on two loudspeakers.
  const bool is_like_a_filter = has_brackets_ || (has_unit_a0_ && has_point_or_minus_);
  if (is_like_a_filter && numerator_ > 0 && denominator_ > 0 && numerator_ + denominator_ > 2)
    refuse_mixture(*first_label_);
  if (open_label_ == nullptr || open_label_ == &line) return;
  warnings.push_back(
      open_label_->message("the numbers under ", open_label_->quoted(open_label_->text),
                           " are not used; coefficients cannot stand among an equaliser's lines"));
  open_label_ = nullptr;
}

}  // namespace gyre::detail

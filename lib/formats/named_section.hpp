#pragma once

#include <algorithm>
#include <array>

#include "formats/names.hpp"
#include "formats/numbers.hpp"

namespace gyre::detail {

// The coefficients of one section, as they come.
class NamedSection {
 public:
  // What may stand around `name=number`.
  static constexpr std::string_view padding = " \t,;\"";

  bool has(std::string_view name) const {
    return index_of(name) < column_names.size() && values_[index_of(name)];
  }
  bool is_empty() const {
    return std::ranges::none_of(column_names, [&](std::string_view name) { return has(name); });
  }
  static bool is_name(std::string_view name) { return index_of(name) < column_names.size(); }

  // Reads the `name=number` that `text` begins with, and returns what follows it.
  std::string_view read(const Line& line, std::string_view text, NumberReader& reader) {
    const auto [name, rest] = labelled(text);
    if (!is_name(name) || has(name))
      line.refuse(line.quoted(text), " is not expected; each biquad has b0, b1, b2, a1 and a2 once");
    std::size_t next = rest.find_first_of("ab");
    // Not the a of nan.
    while (next != std::string_view::npos && next > 0 && rest[next - 1] >= 'a' && rest[next - 1] <= 'z')
      next = rest.find_first_of("ab", next + 1);
    next = std::min(next, rest.size());
    values_[index_of(name)] = reader.read(line, trim(rest.substr(0, next), padding));
    return trim(rest.substr(next), padding);
  }

  // b0 b1 b2 a0 a1 a2. The section is empty afterwards.
  std::array<Number, 6> take(const Line& line) {
    std::array<Number, 6> row;
    for (std::size_t k = 0; k < row.size(); ++k) {
      if (!values_[k] && column_names[k] != "a0")
        line.refuse("this biquad has no ", column_names[k], "; the file may be cut short");
      row[k] = values_[k].value_or(Number{1});
    }
    values_ = {};
    return row;
  }

 private:
  static std::size_t index_of(std::string_view name) {
    return static_cast<std::size_t>(std::ranges::find(column_names, name) - column_names.begin());
  }

  std::array<std::optional<Number>, column_names.size()> values_;
};

}  // namespace gyre::detail

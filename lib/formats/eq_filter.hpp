#pragma once

#include <gyre/design.hpp>

#include "formats/numbers.hpp"

namespace gyre::detail {

// One filter of Equalizer APO or REW, as a line or a row of a table gives it.
struct EqFilter {
  // Refuses a type that is not known. `type_name` is a piece of the line: PK, LS Q, LS_Q and so on.
  EqFilter(const Line& line, std::string_view type_name);

  bool is_peak() const;
  bool is_shelf() const;
  // Whether the type has a Q and no gain.
  bool has_only_q() const;

  // Sets `hz`, telling a mark that groups thousands from a decimal mark.
  void read_frequency(const Line& line, std::string_view written);

  Design design(const Line& line, std::optional<double> rate, Warnings& warnings) const;

  std::string type;  // Without its spaces and underscores.
  std::optional<double> hz, gain_db, q, octaves, slope;
  std::optional<double> pole_hz, pole_q;  // Of the Linkwitz transform.
  std::string grouping_note;              // If `hz` could be read another way.
};

// Whether it begins with exactly three digits.
bool starts_with_thousands(std::string_view word);

}  // namespace gyre::detail

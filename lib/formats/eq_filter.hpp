#pragma once

#include <gyre/design.hpp>

#include "formats/numbers.hpp"

namespace gyre::detail {

// One filter of Equalizer APO or REW, as a line or a row of a table gives it.
struct EqFilter {
  enum class Kind {
    peak,
    low_shelf,
    high_shelf,
    lowpass,
    highpass,
    first_order_lowpass,
    first_order_highpass,
    bandpass,
    notch,
    allpass,
    linkwitz_transform
  };

  struct Type {
    std::string_view name;  // Without its spaces and underscores.
    Kind kind;
    bool needs_q = false;
  };

  // Refuses a type that is not known. `type_name` is a piece of the line: PK, LS Q, LS_Q and so on.
  EqFilter(const Line& line, std::string_view type_name);

  bool is_shelf() const { return type.kind == Kind::low_shelf || type.kind == Kind::high_shelf; }
  // With a width, these give a corner, and not the half-gain point.
  bool is_corner_shelf() const { return is_one_of(type.name, {"ls", "hs"}); }
  bool has_gain() const { return type.kind == Kind::peak || is_shelf(); }
  bool has_only_q() const { return type.needs_q && !has_gain(); }

  // Tells a mark that groups thousands from a decimal mark. `name` is the parameter's.
  double read_frequency(const Line& line, std::string_view name, std::string_view written);

  Design design(const Line& line, std::optional<double> rate, Warnings& warnings) const;

  Type type;
  std::optional<double> hz, gain_db, q, octaves, slope;
  std::optional<double> pole_hz, pole_q;  // Of the Linkwitz transform.
  std::string grouping_note;              // If a frequency could be read another way.
};

// Whether it begins with exactly three digits.
bool starts_with_thousands(std::string_view word);

}  // namespace gyre::detail

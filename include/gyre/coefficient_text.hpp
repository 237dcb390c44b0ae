#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <gyre/design.hpp>

namespace gyre {

/// What a coefficient file says.
struct ParsedCoefficients {
  /// The filter for every channel that is not listed below.
  Design design;
  /// The whole filter of each channel, counted from 0, that an Equalizer APO `Channel:` line singles out.
  std::map<std::size_t, Design> channel_designs;
  /// What the user should be told: a rule that settled a doubt, or roots that cannot be trusted.
  std::vector<std::string> warnings;

  /// The filter for one channel, counted from 0.
  const Design& for_channel(std::size_t channel) const;
};

/// Reads the bytes of a coefficient file: rows of second-order sections, b and a polynomials, MATLAB `.fcf`,
/// miniDSP, or Equalizer APO and REW. The format and encoding are told from the content, and the locale has
/// no effect. Only the last format needs the signal's `rate`. Throws Error, naming the line and the cause,
/// for whatever cannot be read for certain, and for more than max_coefficient_text_bytes.
ParsedCoefficients parse_coefficients(std::string_view text, std::optional<double> rate = {});

/// A line of `b0 b1 b2 a0 a1 a2` for each section, with 17 digits, so that it parses to the same Design.
std::string format_sos(const Design& design);

}  // namespace gyre

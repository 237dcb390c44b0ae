#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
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
  /// What the user should be told: a rule that settled a doubt, or digits too few to be trusted.
  std::vector<std::string> warnings;

  /// The filter for one channel, counted from 0.
  const Design& for_channel(std::size_t channel) const;
};

/// Reads the bytes of a coefficient file: rows of second-order sections, b and a polynomials, MATLAB `.fcf`,
/// miniDSP, or Equalizer APO and REW. The format and encoding are told from the content, and the locale has
/// no effect. Only the last format needs the signal's `rate`. Throws Error, naming the line and the cause,
/// for whatever cannot be read for certain, and for more than max_coefficient_text_bytes. Equalizer APO's
/// channel names are those of 7.1: L R C LFE RL RR SL SR.
ParsedCoefficients parse_coefficients(std::string_view text, std::optional<double> rate = {});

/// The same, with Equalizer APO's channel names following a signal's layout. `speakers` has an entry for each
/// channel: its bit in a WAVE channel mask (1 is front left, 8 is LFE), or 0 for none. If all are 0, the
/// layout is Equalizer APO's default for that many channels; if there are no entries, it is 7.1. A name that
/// has no speaker selects nothing, and gets a warning.
ParsedCoefficients parse_coefficients(std::string_view text, std::optional<double> rate,
                                      std::span<const std::uint32_t> speakers);

/// A line of `b0 b1 b2 a0 a1 a2` for each section, with 17 digits, so that it parses to the same Design.
std::string format_sos(const Design& design);

}  // namespace gyre

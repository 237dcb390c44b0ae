#pragma once

#include <cmath>
#include <numbers>

#include "support/testing.hpp"

namespace gyre::support {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

inline Design parsed(std::string_view text) { return parse_coefficients(text, rate).design; }

inline std::vector<std::string> warnings_of(std::string_view text) {
  return parse_coefficients(text, rate).warnings;
}

// Against an analogue response H(s), under the bilinear transform that maps `unit_hz` to s = j.
inline void expect_analogue(std::string_view text, double unit_hz,
                            const std::function<std::complex<double>(std::complex<double>)>& response) {
  const Design design = parsed(text);
  for (const double hz : {5.0, 25.0, 70.0, 130.0, 1000.0, 23000.0}) {
    const std::complex<double> s(
        0, std::tan(std::numbers::pi * hz / rate) / std::tan(std::numbers::pi * unit_hz / rate));
    EXPECT_LT(std::abs(design.response(hz, rate) - response(s)), 1e-8) << text << " at " << hz;
  }
}

inline void expect_same_filter(const Design& actual, const Design& expected, std::string_view text) {
  for (const double hz : {0.0, 90.0, 1000.0, 7000.0, 23000.0})
    EXPECT_LT(std::abs(actual.response(hz, rate) - expected.response(hz, rate)), 1e-9) << text;
}

// Each text spells the same two sections in another way. Any warning must hold `warning`.
inline void expect_two_sections(const std::vector<std::string>& spellings,
                                const std::string& warning = "(none)") {
  const Design expected = design_from_numbers({0.5, 1, 0.5, 1, -0.25, 0.125, 1, -1, 0, 1, -0.75, 0});
  for (const std::string& text : spellings) {
    ParsedCoefficients found;
    EXPECT_EQ(refusal([&] { found = parse_coefficients(text, rate); }), "(accepted)") << text;
    expect_same_filter(found.design, expected, text);
    EXPECT_THAT(found.warnings, testing::Each(HasSubstr(warning))) << text;
  }
}

// Each text, and a part of its refusal.
inline void expect_refusals(const std::vector<std::pair<std::string, std::string>>& cases) {
  for (const auto& each : cases) EXPECT_REFUSED(parsed(each.first), each.second) << each.first;
}

}  // namespace gyre::support

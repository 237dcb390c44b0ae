#pragma once

#include <complex>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <gyre/design.hpp>

namespace gyre {

/// The structures that compare() tries.
enum class RealizationKind {
  direct_form_1,     ///< The whole order in one difference equation, with delayed inputs and outputs.
  direct_form_2,     ///< The same, with one delay line.
  biquad_df1,        ///< The design's sections in series, in direct form I.
  biquad_tdf2,       ///< The same in transposed direct form II, as SciPy's `sosfilt` runs them.
  coupled_cascade,   ///< Plain coupled-form sections in series.
  coupled_parallel,  ///< Plain coupled-form sections side by side.
  gyre               ///< What Filter really runs.
};

/// The number formats that compare() tries.
enum class Arithmetic {
  f64,  ///< All double.
  f32,  ///< All float.
  q31,  ///< Bit-true: rounded coefficients with a shift for each sum, an exact accumulator, and saturation.
  q15,  ///< The same in 16 bits.
  f32_state,  ///< Double, with only the stored state rounded to float.
  q15_state   ///< Double, with only the stored state rounded to multiples of 2^-15, however large it is.
};

/// As the command spells them: "direct-form-1", "f32-state" and so on.
std::string_view to_string(RealizationKind realization) noexcept;
/// Likewise.
std::string_view to_string(Arithmetic precision) noexcept;

/// Options for compare().
struct CompareOptions {
  /// One channel of your own signal, with full scale at 1. If empty, 480,000 frames of 16-bit uniform noise,
  /// as loud as a power of two can make them without the true output clipping, but no lower than 2^-10.
  std::span<const double> input = {};
  /// What `gyre` aims for, and what Comparison::cheapest must meet.
  double min_snr_db = 110;
  /// Shares a cascade's gain so that it peaks near 1 after each section but the last, and matches each
  /// coupled section's B and C. If false, the gain is all in the first.
  bool scale_cascades = true;
};

/// How one structure fares in one number format. A figure that cannot be measured is NaN.
struct ComparisonCell {
  RealizationKind realization = RealizationKind::gyre;  ///< The structure.
  Arithmetic precision = Arithmetic::f64;               ///< The number format.
  /// Why there is no such filter; empty if there is one. The members below are then not set.
  std::string missing_reason;

  bool diverged = false;  ///< Its output ran away, or rounding put a pole outside the unit circle.
  double snr_db = 0;      ///< Against biquads of at least 64 bits.
  /// From the measured impulse response: the worst change in gain where the design is within 10 dB of its
  /// peak.
  double passband_error_db = 0;
  /// Likewise, the highest gain in the design's stop band, against that peak.
  double stopband_floor_db = 0;
  double pole_radius = 0;            ///< The largest, after rounding.
  std::uint64_t saturations = 0;     ///< Sums that overflowed, while it ran on the input.
  double peak_state = 0;             ///< The largest number that it stored then.
  double limit_cycle = 0;            ///< The size of an output that never dies after the input stops, or 0.
  double multiplies_per_sample = 0;  ///< Not counting coefficients of 0 and 1.
  std::optional<double> ns_per_sample;  ///< On one channel. Only for `gyre`: the others are simulated.

  std::vector<std::complex<double>> poles;  ///< After rounding.
  std::vector<double> magnitude_db;         ///< At Comparison::frequencies_hz.
  std::vector<double> error_spectrum_db;    ///< Likewise, against the input's mean power.
  std::vector<double> impulse_response;     ///< At Comparison::impulse_frames.

  /// It runs and does not diverge, but its error is within 20 dB of the true output.
  bool is_useless() const noexcept { return missing_reason.empty() && !diverged && snr_db < 20; }
};

/// The result of compare().
struct Comparison {
  std::vector<ComparisonCell> cells;  ///< Every realisation in every format, in the order of the enumerators.
  /// The index of the cell with the fewest multiplies times bits that meets `min_snr_db` and neither diverges
  /// nor saturates. The two state-only formats are studies, and never count. A stage that `gyre` runs in
  /// double has 64 bits.
  std::optional<std::size_t> cheapest;

  std::vector<double> frequencies_hz;       ///< Spaced by ratio, up to Nyquist.
  std::vector<double> magnitude_db;         ///< The design's own, measured in the same way.
  double stopband_floor_db = 0;             ///< Likewise.
  std::vector<std::size_t> impulse_frames;  ///< Evenly spaced over the bulk of the response.
  std::vector<double> impulse_response;     ///< The design's own.

  /// One cell.
  const ComparisonCell& at(RealizationKind realization, Arithmetic precision) const;
};

/// Runs a design in every structure and number format. Throws Error for a bad rate or target, for input that
/// is not finite, or if the true output is silent or overflows.
Comparison compare(const Design& design, double rate, const CompareOptions& options = {});

}  // namespace gyre

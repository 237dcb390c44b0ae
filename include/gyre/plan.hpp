#pragma once

#include <cstddef>
#include <iosfwd>
#include <string>
#include <string_view>
#include <vector>

#include <gyre/isa.hpp>

namespace gyre {

/// A floating-point format: float or double.
enum class Precision { f32, f64 };

/// How a Filter runs its design: a cascade of stages, each a bank of 2x2 sections side by side.
struct Plan {
  /// One bank of parallel sections.
  struct Stage {
    std::size_t sections = 0;          ///< Two poles each.
    Precision state = Precision::f32;  ///< Of its state, coefficients and arithmetic.
    /// Whether a second float carries what each f32 state would lose to rounding, such as a slow signal on an
    /// offset.
    bool carried = false;
  };

  std::vector<Stage> stages;  ///< In the order that the signal passes them.
  Isa isa = Isa::scalar;      ///< The kernels in use.
  /// How many channels, from the first, take a vector lane each.
  std::size_t lane_channels = 0;
  /// How many channels, the rest, are vectorised along time.
  std::size_t time_channels = 0;
  /// False if a pole lies on the unit circle. Rounding errors then pile up for ever, and nothing is promised.
  bool promised = false;
  /// A cautious estimate of the SNR on white noise, at the least favourable block size; 0 unless `promised`.
  double predicted_snr_db = 0;
  /// Likewise, how far the peak error is below the input, or below the output if that is larger, on a
  /// constant, a small signal over an offset, or brown noise. It is under the target only if no plan meets
  /// that.
  double predicted_offset_snr_db = 0;
  /// For a Decimator or an Interpolator: whether it steps over the frames that are dropped or zero. Otherwise
  /// it runs a Filter at the higher rate.
  bool skips_frames = false;
};

/// "f32" or "f64".
std::string_view to_string(Precision precision) noexcept;
/// A few lines for people to read, with no newline at the end. The wording may change.
std::string to_string(const Plan& plan);
/// Writes to_string(plan).
std::ostream& operator<<(std::ostream& stream, const Plan& plan);

}  // namespace gyre

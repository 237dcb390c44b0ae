#pragma once

#include <complex>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>

#include <gyre/buffer_view.hpp>
#include <gyre/isa.hpp>

namespace gyre {

/// The most bands that an Equalizer may have.
inline constexpr std::size_t max_equalizer_bands = 64;

/// What a band does. Held still, it is the design of the same name in gyre::eq.
enum class EqShape { off, peak, low_shelf, high_shelf, notch, allpass, lowpass, highpass, bandpass };

/// The knobs of one band. A value out of range is clamped. A NaN, or a shape that is none of the above,
/// leaves that knob alone.
struct EqBand {
  EqShape shape = EqShape::off;   ///< What it does.
  double hz = 1000;               ///< From 0.000001 to 0.499 of the rate.
  double gain_db = 0;             ///< From -60 to 60. Only peaks and shelves use it.
  double q = 0.7071067811865476;  ///< From 0.01 to 1000.

  /// Whether every knob is the same.
  friend bool operator==(const EqBand&, const EqBand&) = default;
};

/// Options for an Equalizer.
struct EqualizerOptions {
  /// How far a band lags its knobs, on average. It has gone 98% of the way in three times that, and has
  /// arrived in about ten. With 0, set() jumps.
  double smoothing_seconds = 0.02;
  std::optional<Isa> isa = {};  ///< Forces the instruction set; otherwise default_isa().
};

/// Bands in series, the same for every channel, which can be moved on the audio thread. Moves are smooth,
/// none makes it unstable, and other block sizes give the same output. T is float or double; the state is
/// double for both.
///
/// Only construction and copying allocate. One thread uses it at a time. Functions that take a band throw
/// Error if there is no such band.
template <class T>
class Equalizer {
 public:
  /// Every band starts off. Throws Error for a channel count outside 1 to max_channels, a band count outside
  /// 1 to max_equalizer_bands, a bad rate, negative smoothing, or an unavailable instruction set.
  Equalizer(std::size_t channels, std::size_t bands, double rate, const EqualizerOptions& options = {});

  ///@{
  /// A copy takes the state with it. One that was moved from can only be assigned to or destroyed.
  Equalizer(const Equalizer& other);
  Equalizer(Equalizer&& other) noexcept;
  Equalizer& operator=(const Equalizer& other);
  Equalizer& operator=(Equalizer&& other) noexcept;
  ~Equalizer();
  ///@}

  /// Glides there: the frequency and Q by ratio, the gain in dB, and from one shape to another by mixing. A
  /// band that is off fades in at its new frequency. While other bands move, it may set out up to 63 frames
  /// late. Settings that the band has already cost nothing, so a host's may be given for every block.
  void set(std::size_t band, const EqBand& settings);
  /// Puts the band there at once, as when a preset is loaded before playing. On a signal, that clicks, and
  /// from a high Q or from near Nyquist it can be very loud.
  void jump(std::size_t band, const EqBand& settings);

  /// Filters the next frames of the stream, under the contracts of Filter::process().
  void process(const BufferView<const T>& in, const BufferView<T>& out);
  /// Filters in place.
  void process(const BufferView<T>& buffer) { process(buffer, buffer); }
  /// For one channel.
  void process(std::span<const T> in, std::span<T> out) {
    process(interleaved(in.data(), 1, in.size()), interleaved(out.data(), 1, out.size()));
  }
  /// For one channel, in place.
  void process(std::span<T> samples) { process(samples, samples); }

  /// Returns every channel to rest, and ends every glide at its settings.
  void reset() noexcept;
  /// Returns one channel to rest; glides go on. Throws Error if there is no such channel.
  void reset(std::size_t channel);

  /// Where the band is, or is gliding to, after clamping.
  EqBand settings(std::size_t band) const;
  /// Whether any band has yet to arrive.
  bool is_moving() const noexcept;
  /// The complex gain of all the bands at their settings, for drawing a curve. Throws Error if `hz` is not
  /// finite.
  std::complex<double> response(double hz) const;

  /// How many times a channel has been returned to rest because a NaN or infinity reached its state.
  std::uint64_t fault_count() const noexcept;
  /// The number of channels.
  std::size_t channels() const noexcept;
  /// The number of bands.
  std::size_t bands() const noexcept;

 private:
  class Impl;
  std::unique_ptr<Impl> impl_;
};

extern template class Equalizer<float>;
extern template class Equalizer<double>;

}  // namespace gyre

#pragma once

#include <array>
#include <complex>
#include <cstddef>
#include <memory>
#include <optional>

#include <gyre/buffer_view.hpp>
#include <gyre/isa.hpp>

namespace gyre {

/// The knobs of one voice of a SynthFilter. A value out of range is clamped, and a NaN leaves that knob
/// alone.
struct SynthControls {
  double cutoff_hz = 1000;        ///< From 0.00001 to 0.499 of the rate.
  double q = 0.7071067811865476;  ///< From 0.05 to 1000.
  double mode = 0;                ///< 0 is low-pass and 1 high-pass; at 0.5 the level is 6 dB down.
  double band_gain = 1;  ///< From 0 to 100. At mode 0.5, 0 is a notch, 1 is flat, and more is a boost.
  /// Key tracking: if above 0, the cutoff is this multiple of the voice's pitch, and `cutoff_hz` is not used.
  double cutoff_ratio = 0;
};

/// Targets for every sample: each view has a channel for each voice and as many frames as the audio, or is
/// left empty. They are clamped and smoothed as SynthControls are. When a view stops coming, its last value
/// stays.
template <class T>
struct SynthModulation {
  BufferView<const T> cutoff_hz = {};  ///< For every voice, key-tracked or not.
  BufferView<const T> q = {};          ///< As SynthControls::q.
  BufferView<const T> mode = {};       ///< As SynthControls::mode.
  BufferView<const T> band_gain = {};  ///< As SynthControls::band_gain.
  /// Moves the cutoff of key-tracked voices, unless `cutoff_hz` is given.
  BufferView<const T> pitch_hz = {};
};

/// Options for a SynthFilter.
struct SynthFilterOptions {
  /// The time constant of the smoother on each control; 0 for none.
  double smoothing_seconds = 0.005;
  std::optional<Isa> isa = {};  ///< Forces the instruction set; otherwise default_isa().
};

/// A Sallen-Key filter for each voice of a synthesiser. Its states are the circuit's capacitor voltages and
/// it is discretised anew for every sample, so it behaves like the circuit while its controls move, and no
/// movement of them makes it unstable. T is float or double.
///
/// Only construction and copying allocate. Functions that take a voice throw Error if there is no such voice.
template <class T>
class SynthFilter {
 public:
  /// Every voice starts at rest, with the default SynthControls and a pitch of 440 Hz. Throws Error for a
  /// voice count outside 1 to max_channels, a bad rate, negative smoothing, or an unavailable instruction
  /// set.
  SynthFilter(std::size_t voices, double rate, const SynthFilterOptions& options = {});

  ///@{
  /// A copy takes the state with it. One that was moved from can only be assigned to or destroyed.
  SynthFilter(const SynthFilter& other);
  SynthFilter(SynthFilter&& other) noexcept;
  SynthFilter& operator=(const SynthFilter& other);
  SynthFilter& operator=(SynthFilter&& other) noexcept;
  ~SynthFilter();
  ///@}

  /// Makes the controls the voice's targets, which it glides to.
  void set(std::size_t voice, const SynthControls& controls);
  /// Puts the voice there at once.
  void jump(std::size_t voice, const SynthControls& controls);
  ///@{
  /// Each of these glides one control, and leaves the others. A cutoff in Hz ends key tracking, and so does a
  /// ratio of 0, which leaves the cutoff where it is.
  void set_cutoff(std::size_t voice, double hz);
  void set_cutoff_ratio(std::size_t voice, double ratio);
  void set_q(std::size_t voice, double q);
  void set_mode(std::size_t voice, double mode);
  void set_band_gain(std::size_t voice, double gain);
  ///@}
  /// Sets the pitch that `cutoff_ratio` multiplies; a tracking cutoff glides there. NaN is ignored.
  void set_pitch(std::size_t voice, double hz);

  /// Filters a channel for each voice, under the contracts of Filter::process(). No control value throws.
  void process(const BufferView<const T>& in, const BufferView<T>& out,
               const SynthModulation<T>& modulation = {});
  /// Filters in place.
  void process(const BufferView<T>& buffer, const SynthModulation<T>& modulation = {}) {
    process(buffer, buffer, modulation);
  }

  /// Discharges every voice. The controls stay as they are.
  void reset() noexcept;
  /// Discharges one voice, as when a note is stolen.
  void reset(std::size_t voice);

  /// The voltages v1 and v2; v2 is the low-pass output.
  std::array<T, 2> voltages(std::size_t voice) const;
  /// Where the voice's smoothers are now, with the cutoff in Hz, and its `cutoff_ratio` as it was set. So
  /// set() takes the result back with key tracking intact; clear the ratio to give a cutoff in Hz instead.
  SynthControls controls(std::size_t voice) const;

  /// The complex gain at `hz` with the controls held still, for drawing a curve. It uses `cutoff_hz`, never
  /// `cutoff_ratio`, and the default for a NaN. Throws Error if `hz` is not finite.
  std::complex<double> response(const SynthControls& controls, double hz) const;

  /// The number of voices.
  std::size_t voices() const noexcept;

 private:
  class Impl;
  std::unique_ptr<Impl> impl_;
};

extern template class SynthFilter<float>;
extern template class SynthFilter<double>;

}  // namespace gyre

#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <variant>

#include <gyre/buffer_view.hpp>
#include <gyre/design.hpp>
#include <gyre/isa.hpp>
#include <gyre/waveform.hpp>

namespace gyre {

/// The built-in anti-alias filters. Their frequencies are for rates of 48 kHz and up, and shrink in
/// proportion below.
enum class AntiAlias {
  elliptic,        ///< Order 10: within 0.1 dB to 20 kHz, and 105 dB down from 28 kHz.
  cheap_elliptic,  ///< Order 6: within 0.5 dB to 18 kHz, and 70 dB down from 30 kHz.
  bessel           ///< Order 6, 3 dB down at 10 kHz. It keeps the wave's shape, but stops aliases far less.
};

/// Options for an OscillatorBank.
struct OscillatorOptions {
  /// A built-in filter, or your own: a Design for `oversampling` times the rate, of at most 32 distinct
  /// poles.
  std::variant<AntiAlias, Design> anti_alias = AntiAlias::elliptic;
  /// M, from 2 to 4096. It sets the size of the tables and how finely edges are drawn, but not the speed.
  std::size_t oversampling = 256;
  std::optional<Isa> isa = {};  ///< Forces the instruction set; otherwise default_isa().
};

/// Values for every sample: each view has a channel for each voice and as many frames as the output, or is
/// left empty. They act as the setters would before each frame, so the last value stays. A voice's values may
/// be its own output or a channel of the mix, but should overlap no other output.
template <class T>
struct OscillatorModulation {
  BufferView<const T> frequency_hz = {};  ///< As OscillatorBank::set_frequency().
  BufferView<const T> width = {};         ///< Only for a pulse.
  BufferView<const T> sync_hz = {};       ///< As OscillatorBank::set_sync().
};

/// Alias-free oscillators that share a waveform. T is float or double.
///
/// The output is what you would get by drawing the wave at M times the rate, each fine sample the mean of the
/// wave over it, then filtering and keeping every Mth sample; but no fine sample is ever computed. Frame n
/// holds the filter's output at time n, and the controls for frame n act from then until n + 1.
///
/// Only construction and copying allocate, and copies share the tables. Functions that take a voice throw
/// Error if there is no such voice. A NaN control is ignored.
template <class T>
class OscillatorBank {
 public:
  /// Every voice starts at phase 0 and 0 Hz, with its filter at rest. Throws Error for a voice count outside
  /// 1 to max_channels, a bad rate or M, an unavailable instruction set, or a filter that has no accurate
  /// parallel form.
  OscillatorBank(const Waveform& waveform, std::size_t voices, double rate,
                 const OscillatorOptions& options = {});

  ///@{
  /// A copy takes the state with it. One that was moved from can only be assigned to or destroyed.
  OscillatorBank(const OscillatorBank& other);
  OscillatorBank(OscillatorBank&& other) noexcept;
  OscillatorBank& operator=(const OscillatorBank& other);
  OscillatorBank& operator=(OscillatorBank&& other) noexcept;
  ~OscillatorBank();
  ///@}

  /// A negative frequency runs the wave backwards. It is clamped to plus or minus the rate.
  void set_frequency(std::size_t voice, double hz);
  /// A pulse's width, clamped to 0 to 1. It slides there over the next frame. Throws Error for other
  /// waveforms.
  void set_width(std::size_t voice, double width);
  /// Hard sync: a hidden oscillator at `hz` returns the voice to phase 0 at the instant that it ends each
  /// cycle. 0 is off; the sign is ignored, and it is clamped to the rate.
  void set_sync(std::size_t voice, double hz);
  /// Jumps to a phase, in cycles. The jump is band-limited like any edge.
  void set_phase(std::size_t voice, double phase);
  /// Puts the hidden oscillator of set_sync() at a phase, in cycles; 0 restarts it.
  void set_sync_phase(std::size_t voice, double phase);
  /// The phase at the next frame, from 0 up to 1.
  double phase(std::size_t voice) const;

  /// Restarts every voice.
  void reset() noexcept;
  /// Restarts one voice as if it were new, but with the controls that it has.
  void reset(std::size_t voice);
  /// Like reset(), sync included, but from the first phase at which the wave is 0, so that the note starts
  /// with no step. A wave that never is, such as a square, starts where it is nearest.
  void start_note(std::size_t voice);

  /// Writes a channel for each voice, in any layout. Throws Error, before anything is written, for a view of
  /// the wrong shape, or a width for a waveform that has none.
  void render(const BufferView<T>& out, const OscillatorModulation<T>& modulation = {});

  /// Writes the voices mixed down to any number of channels. `gains[c * voices() + v]` is voice v's gain in
  /// channel c. Throws as render() does, and if there are not that many gains. Up to 1,024 channels may share
  /// memory with a stream or with one another; they are then written last, and in order.
  void render_mix(const BufferView<T>& out, std::span<const T> gains,
                  const OscillatorModulation<T>& modulation = {});
  /// As render_mix(), with gains that go in a straight line: `from` at the first frame, and `to` at the one
  /// after the last. Give each block the `to` of the one before as its `from`, and an envelope has no steps.
  void render_ramped_mix(const BufferView<T>& out, std::span<const T> from, std::span<const T> to,
                         const OscillatorModulation<T>& modulation = {});

  /// The number of voices.
  std::size_t voices() const noexcept;
  /// The anti-alias filter, at M times the rate.
  const Design& anti_alias() const noexcept;
  /// How far the output lags the ideal wave at low frequencies.
  double delay_samples() const noexcept;

 private:
  class Impl;
  std::unique_ptr<Impl> impl_;
};

extern template class OscillatorBank<float>;
extern template class OscillatorBank<double>;

}  // namespace gyre

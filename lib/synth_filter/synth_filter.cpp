#include <gyre/synth_filter.hpp>

#include <cmath>
#include <limits>
#include <numbers>

#include "base/copy_and_move.hpp"
#include "base/float_mode.hpp"
#include "buffers/view_checks.hpp"
#include "buffers/walker.hpp"
#include "kernels/dispatch.hpp"
#include "kernels/synth_filter.hpp"
#include "synth_filter/voice_job.hpp"

namespace gyre {
namespace {

using detail::ControlStreams;
using detail::is_given;
using detail::VoiceJob;
using kernels::Control;
using kernels::Motion;
using kernels::VoiceField;

constexpr double keep = std::numeric_limits<double>::quiet_NaN();

using ControlValues = std::array<double, Control::count>;

// In the kernel's units, and clamped. NaN stays NaN.
ControlValues normalized(const SynthControls& controls, double rate) {
  ControlValues values{controls.cutoff_hz / rate, controls.q, controls.mode, controls.band_gain};
  for (std::size_t k = 0; k < values.size(); ++k) {
    // To compare it would set off a host's floating-point traps.
    if (!std::isnan(values[k]))
      values[k] = std::clamp(values[k], kernels::least_control[k], kernels::most_control[k]);
  }
  values[Control::damping] = 1 / values[Control::damping];
  return values;
}

}  // namespace

template <class T>
class SynthFilter<T>::Impl {
 public:
  Impl(std::size_t voices, double sample_rate, double smoothing_seconds, Isa isa)
      : count(voices),
        rate(sample_rate),
        pitch_hz(voices, 440),
        cutoff_ratio(voices),
        smoothing_(static_cast<T>(smoothing_seconds == 0 ? 1 : -std::expm1(-1 / (smoothing_seconds * rate)))),
        walker_(isa),
        kernel_(detail::kernel_for<kernels::SynthKernel<T>>(isa)),
        fields_(VoiceField::count, voices, walker_.width()) {
    // The spare lanes of the last vector need sound controls too.
    for (std::size_t lane = 0; lane < detail::round_up(voices, walker_.width()); ++lane) {
      aim(lane, {});
      arrive(lane);
      field(lane, VoiceField::cutoff_per_pitch) = std::numeric_limits<T>::quiet_NaN();
    }
  }

  T& field(std::size_t voice, std::size_t index) { return fields_(voice, index); }

  void aim(std::size_t voice, const SynthControls& controls) {
    const ControlValues values = normalized(controls, rate);
    for (std::size_t k = 0; k < values.size(); ++k) {
      if (!std::isnan(values[k])) field(voice, VoiceField::target + k) = static_cast<T>(values[k]);
    }
  }

  void arrive(std::size_t voice) {
    // The voltages stay, so the outputs that depend on the damping move with it.
    const T damping = field(voice, VoiceField::target + Control::damping);
    const T rise = damping - field(voice, VoiceField::value + Control::damping);
    const T low = field(voice, VoiceField::low);
    field(voice, VoiceField::high) += rise * (damping * low - field(voice, VoiceField::band));
    field(voice, VoiceField::band) -= rise * low;
    for (std::size_t k = 0; k < Control::count; ++k) {
      field(voice, VoiceField::value + k) = field(voice, VoiceField::target + k);
      field(voice, VoiceField::residue + k) = 0;
    }
  }

  void discharge(std::size_t voice) {
    for (const std::size_t index : {VoiceField::low, VoiceField::band, VoiceField::high})
      field(voice, index) = 0;
  }

  void keep_last_pitches(const BufferView<const T>& pitches) {
    for (std::size_t voice = 0; voice < count; ++voice) {
      std::size_t frame = pitches.frames();
      while (frame > 0 && std::isnan(pitches(voice, frame - 1))) --frame;
      if (frame > 0) pitch_hz[voice] = pitches(voice, frame - 1);
    }
  }

  void process(const BufferView<const T>& in, const BufferView<T>& out, const ControlStreams<T>& streams,
               bool cutoff_is_pitch, bool staged) {
    VoiceJob<T> job(
        kernel_, walker_.tiles(), fields_, count, streams,
        {nullptr, smoothing_, static_cast<T>(1 / rate), {}, {}, {}, cutoff_is_pitch, 0, Motion::none});
    if (staged) {
      // A piece's region is that of the whole call, so the job finds its control values as ever.
      detail::write_staged(out, [&](std::size_t frame, const BufferView<T>& room) {
        walker_.walk({{0, count, frame, room.frames()}}, in.slice_frames(frame, room.frames()), room, job);
      });
    } else {
      walker_.walk(detail::route_over(in), in, out, job);
    }
    for (std::size_t first = 0; first < count; first += walker_.width()) {
      if (!kernel_.is_finite(&field(first, 0))) clear_faults(first);
    }
  }

  const std::size_t count;
  const double rate;
  std::vector<double> pitch_hz;
  std::vector<double> cutoff_ratio;

 private:
  void clear_faults(std::size_t first) {
    for (std::size_t voice = first; voice < first + walker_.width(); ++voice) {
      if (!std::isfinite(field(voice, VoiceField::low) + field(voice, VoiceField::band))) discharge(voice);
    }
  }

  T smoothing_;
  detail::Walker<T> walker_;
  kernels::SynthKernel<T> kernel_;
  detail::LaneFields<T> fields_;
};

template <class T>
SynthFilter<T>::SynthFilter(std::size_t voices, double rate, const SynthFilterOptions& options) {
  detail::require_channel_count("voices", voices);
  detail::require_positive("the sample rate", rate);
  detail::require_non_negative("smoothing_seconds", options.smoothing_seconds);
  impl_ = std::make_unique<Impl>(voices, rate, options.smoothing_seconds, detail::choose_isa(options.isa));
}

GYRE_DEFINE_COPY_AND_MOVE(SynthFilter, impl_)

template <class T>
void SynthFilter<T>::set(std::size_t voice, const SynthControls& controls) {
  detail::require_index("voice", voice, voices());
  double& ratio = impl_->cutoff_ratio[voice];
  if (!std::isnan(controls.cutoff_ratio)) ratio = std::clamp(controls.cutoff_ratio, 0.0, 1e9);
  impl_->field(voice, VoiceField::cutoff_per_pitch) =
      ratio > 0 ? static_cast<T>(ratio / impl_->rate) : std::numeric_limits<T>::quiet_NaN();
  SynthControls in_hz = controls;
  if (ratio > 0) in_hz.cutoff_hz = ratio * impl_->pitch_hz[voice];
  impl_->aim(voice, in_hz);
}

template <class T>
void SynthFilter<T>::jump(std::size_t voice, const SynthControls& controls) {
  set(voice, controls);
  impl_->arrive(voice);
}

template <class T>
void SynthFilter<T>::set_cutoff(std::size_t voice, double hz) {
  detail::require_index("voice", voice, voices());
  if (!std::isnan(hz)) set(voice, {hz, keep, keep, keep, 0});
}

template <class T>
void SynthFilter<T>::set_cutoff_ratio(std::size_t voice, double ratio) {
  set(voice, {keep, keep, keep, keep, ratio});
}

template <class T>
void SynthFilter<T>::set_q(std::size_t voice, double q) {
  detail::require_index("voice", voice, voices());
  impl_->aim(voice, {keep, q, keep, keep, keep});
}

template <class T>
void SynthFilter<T>::set_mode(std::size_t voice, double mode) {
  detail::require_index("voice", voice, voices());
  impl_->aim(voice, {keep, keep, mode, keep, keep});
}

template <class T>
void SynthFilter<T>::set_band_gain(std::size_t voice, double gain) {
  detail::require_index("voice", voice, voices());
  impl_->aim(voice, {keep, keep, keep, gain, keep});
}

template <class T>
void SynthFilter<T>::set_pitch(std::size_t voice, double hz) {
  detail::require_index("voice", voice, voices());
  if (std::isnan(hz)) return;
  impl_->pitch_hz[voice] = hz;
  set(voice, {keep, keep, keep, keep, keep});
}

template <class T>
void SynthFilter<T>::process(const BufferView<const T>& in, const BufferView<T>& out,
                             const SynthModulation<T>& modulation) {
  bool staged = detail::require_views_or_staging(in, out, voices());
  const auto check = [&](std::string_view name, const BufferView<const T>& stream) {
    if (!is_given(stream)) return;
    detail::require_view(name, stream, voices(), in.frames());
    staged |= detail::needs_staging(name, stream, out);
  };
  check("cutoff_hz", modulation.cutoff_hz);
  check("q", modulation.q);
  check("mode", modulation.mode);
  check("band_gain", modulation.band_gain);
  check("pitch_hz", modulation.pitch_hz);
  const detail::FloatMode mode;
  if (is_given(modulation.pitch_hz)) impl_->keep_last_pitches(modulation.pitch_hz);
  const bool by_pitch = !is_given(modulation.cutoff_hz);
  impl_->process(in, out,
                 {by_pitch ? modulation.pitch_hz : modulation.cutoff_hz, modulation.q, modulation.mode,
                  modulation.band_gain},
                 by_pitch, staged);
}

template <class T>
void SynthFilter<T>::reset() noexcept {
  for (std::size_t voice = 0; voice < voices(); ++voice) impl_->discharge(voice);
}

template <class T>
void SynthFilter<T>::reset(std::size_t voice) {
  detail::require_index("voice", voice, voices());
  impl_->discharge(voice);
}

template <class T>
std::array<T, 2> SynthFilter<T>::voltages(std::size_t voice) const {
  detail::require_index("voice", voice, voices());
  const T v2 = impl_->field(voice, VoiceField::low);
  const T damping = impl_->field(voice, VoiceField::value + Control::damping);
  return {impl_->field(voice, VoiceField::band) + (damping - 2) * v2, v2};
}

template <class T>
SynthControls SynthFilter<T>::controls(std::size_t voice) const {
  detail::require_index("voice", voice, voices());
  const auto value = [&](std::size_t k) -> double { return impl_->field(voice, VoiceField::value + k); };
  return {value(Control::cutoff) * impl_->rate, 1 / value(Control::damping), value(Control::mode),
          value(Control::band_gain), impl_->cutoff_ratio[voice]};
}

template <class T>
std::complex<double> SynthFilter<T>::response(const SynthControls& controls, double hz) const {
  detail::require_finite("the frequency", hz);
  ControlValues values = normalized(controls, impl_->rate);
  for (std::size_t k = 0; k < values.size(); ++k) {
    if (std::isnan(values[k])) values[k] = normalized({}, impl_->rate)[k];
  }
  const auto [cutoff, r, p, band_gain] = values;
  const std::complex<double> s(
      0, std::tan(std::numbers::pi * hz / impl_->rate) / std::tan(std::numbers::pi * cutoff));
  return (p * s * s + 2 * (1 - p) * p * r * band_gain * s + (1 - p)) / (s * s + r * s + 1.0);
}

template <class T>
std::size_t SynthFilter<T>::voices() const noexcept {
  return impl_->count;
}

template class SynthFilter<float>;
template class SynthFilter<double>;

}  // namespace gyre

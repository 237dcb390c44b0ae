#include <gyre/oscillator_bank.hpp>

#include <cmath>

#include "base/copy_and_move.hpp"
#include "base/float_mode.hpp"
#include "buffers/view_checks.hpp"
#include "buffers/walker.hpp"
#include "kernels/dispatch.hpp"
#include "kernels/mixing.hpp"
#include "oscillator/packed_oscillator.hpp"

namespace gyre {

using detail::is_given;
using detail::Region;
using Field = kernels::OscillatorField;

template <class T>
class OscillatorBank<T>::Impl {
 public:
  Impl(const Waveform& waveform, std::size_t voices, double sample_rate, const OscillatorOptions& options,
       Isa isa)
      : count(voices),
        rate(sample_rate),
        packed(std::make_shared<const detail::PackedOscillator<T>>(waveform, rate, options,
                                                                   kernels::traits_of(isa).width(sizeof(T)))),
        walker_(isa),
        mixing_(detail::kernel_for<kernels::MixingKernel<T>>(isa)),
        kernel_(detail::kernel_for<kernels::OscillatorKernel<T>>(isa)),
        fields_(Field::count, voices, walker_.width()),
        states_(2 * packed->model.modes, voices, walker_.width()),
        kicks_(kernels::oscillator_chunk * 2 * packed->model.modes * walker_.width()) {
    for (std::size_t voice = 0; voice < count && waveform.is_pulse(); ++voice) {
      field(voice, Field::width) = field(voice, Field::next_width) = waveform.segments()[1].start;
    }
  }

  double& field(std::size_t voice, std::size_t index) {
    detail::require_index("voice", voice, count);
    return fields_(voice, index);
  }

  void set(std::size_t voice, std::size_t index, double value, double least) {
    double& control = field(voice, index);
    if (!std::isnan(value)) control = std::clamp(value, least, 1.0);
  }

  void restart(std::size_t voice) noexcept {
    fields_(voice, Field::phase) = fields_(voice, Field::sync_phase) = 0;
    fields_(voice, Field::width) = fields_(voice, Field::next_width);
    for (std::size_t k = 0; k < 2 * packed->model.modes; ++k) states_(voice, k) = 0;
  }

  void require_pulse() const {
    if (!packed->model.is_pulse) detail::refuse("the waveform has no width; make it with Waveform::pulse()");
  }

  void require(const OscillatorModulation<T>& modulation, std::size_t frames) const {
    if (is_given(modulation.width)) require_pulse();
    detail::require_streams<T>({{"frequency_hz", &modulation.frequency_hz},
                                {"width", &modulation.width},
                                {"sync_hz", &modulation.sync_hz}},
                               count, frames);
  }

  // With `gains`, the voices are mixed down into `out`.
  void render(const BufferView<T>& out, const OscillatorModulation<T>& modulation, const T* gains) {
    const detail::FloatMode mode;
    Rendering job(*this, modulation, out, gains);
    walker_.walk({{0, count, 0, out.frames()}}, {}, gains != nullptr ? BufferView<T>() : out, job);
  }

  const std::size_t count;
  const double rate;
  const std::shared_ptr<const detail::PackedOscillator<T>> packed;

 private:
  class Rendering final : public detail::Job<T> {
   public:
    Rendering(Impl& bank, const OscillatorModulation<T>& modulation, const BufferView<T>& mix, const T* gains)
        : detail::Job<T>(
              {.lane_channels = bank.count, .most_frames = kernels::oscillator_chunk, .one_vector = true}),
          bank_(bank),
          modulation_(modulation),
          mix_(mix),
          gains_(gains) {}

    void on_vectors(const detail::Piece<T>& piece) override {
      bank_.draw(piece, modulation_);
      if (gains_ != nullptr) bank_.mix_down(piece, gains_, mix_);
    }

   private:
    Impl& bank_;
    const OscillatorModulation<T>& modulation_;
    const BufferView<T>& mix_;
    const T* gains_;
  };

  void draw(const detail::Piece<T>& piece, const OscillatorModulation<T>& modulation) {
    const Region& region = piece.region;
    alignas(detail::cache_line) std::array<detail::Tile<T, kernels::oscillator_chunk>, 3> room;
    const auto read = [&](const BufferView<const T>& stream, std::size_t k) {
      return walker_.tiles().read(stream, region, room[k].data());
    };
    kernel_.render({&packed->model, &fields_(region.channel, 0), &states_(region.channel, 0), kicks_.data(),
                    1 / rate, read(modulation.frequency_hz, 0), read(modulation.width, 1),
                    read(modulation.sync_hz, 2), piece.out, region.frames});
  }

  void mix_down(const detail::Piece<T>& piece, const T* gains, const BufferView<T>& out) const {
    const Region& region = piece.region;
    for (std::size_t c = 0; c < out.channels(); ++c) {
      std::array<T, kernels::oscillator_chunk> sums;
      mixing_.sum_lanes(piece.out.data, gains + c * count + region.channel, region.channels, sums.data(),
                        region.frames);
      T* to = &out(c, region.frame);
      for (std::size_t f = 0; f < region.frames; ++f) {
        T& sample = to[static_cast<std::ptrdiff_t>(f) * out.frame_stride()];
        sample = region.channel == 0 ? sums[f] : sample + sums[f];
      }
    }
  }

  detail::Walker<T> walker_;
  kernels::MixingKernel<T> mixing_;
  kernels::OscillatorKernel<T> kernel_;
  detail::LaneFields<double> fields_;
  detail::LaneFields<T> states_;
  detail::AlignedVector<T> kicks_;
};

template <class T>
OscillatorBank<T>::OscillatorBank(const Waveform& waveform, std::size_t voices, double rate,
                                  const OscillatorOptions& options) {
  detail::require_channel_count("voices", voices);
  detail::require_positive("the sample rate", rate);
  impl_ = std::make_unique<Impl>(waveform, voices, rate, options, detail::choose_isa(options.isa));
}

GYRE_DEFINE_COPY_AND_MOVE(OscillatorBank, impl_)

template <class T>
void OscillatorBank<T>::set_frequency(std::size_t voice, double hz) {
  impl_->set(voice, Field::frequency, hz / impl_->rate, -1);
}

template <class T>
void OscillatorBank<T>::set_width(std::size_t voice, double width) {
  impl_->require_pulse();
  impl_->set(voice, Field::next_width, width, 0);
}

template <class T>
void OscillatorBank<T>::set_sync(std::size_t voice, double hz) {
  impl_->set(voice, Field::sync_frequency, std::abs(hz) / impl_->rate, 0);
}

template <class T>
void OscillatorBank<T>::set_phase(std::size_t voice, double phase) {
  impl_->set(voice, Field::phase, phase - std::floor(phase), 0);
}

template <class T>
double OscillatorBank<T>::phase(std::size_t voice) const {
  // Wrapping a tiny negative phase rounds to 1.
  return std::fmod(impl_->field(voice, Field::phase), 1);
}

template <class T>
void OscillatorBank<T>::reset() noexcept {
  for (std::size_t voice = 0; voice < voices(); ++voice) impl_->restart(voice);
}

template <class T>
void OscillatorBank<T>::reset(std::size_t voice) {
  detail::require_index("voice", voice, voices());
  impl_->restart(voice);
}

template <class T>
void OscillatorBank<T>::render(const BufferView<T>& out, const OscillatorModulation<T>& modulation) {
  detail::require_view("the output", out, voices(), out.frames());
  impl_->require(modulation, out.frames());
  impl_->render(out, modulation, nullptr);
}

template <class T>
void OscillatorBank<T>::render_mix(const BufferView<T>& out, std::span<const T> gains,
                                   const OscillatorModulation<T>& modulation) {
  detail::require_channel_count("output channels", out.channels());
  detail::require_view("the output", out, out.channels(), out.frames());
  if (gains.size() != out.channels() * voices()) {
    detail::refuse("there are ", gains.size(), " gains; give ", out.channels() * voices(),
                   ", one for each voice in each output channel");
  }
  impl_->require(modulation, out.frames());
  impl_->render(out, modulation, gains.data());
}

template <class T>
std::size_t OscillatorBank<T>::voices() const noexcept {
  return impl_->count;
}

template <class T>
const Design& OscillatorBank<T>::anti_alias() const noexcept {
  return impl_->packed->filter;
}

template <class T>
double OscillatorBank<T>::delay_samples() const noexcept {
  return impl_->packed->delay_samples;
}

template class OscillatorBank<float>;
template class OscillatorBank<double>;

}  // namespace gyre

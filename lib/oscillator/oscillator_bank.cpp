#include <gyre/oscillator_bank.hpp>

#include <cmath>

#include "base/copy_and_move.hpp"
#include "base/float_mode.hpp"
#include "buffers/tiles.hpp"
#include "buffers/view_checks.hpp"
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
        tiles(isa),
        packed(std::make_shared<const detail::PackedOscillator<T>>(waveform, rate, options, tiles.width())),
        mixing(detail::kernel_for<kernels::MixingKernel<T>>(isa)),
        kernel_(detail::kernel_for<kernels::OscillatorKernel<T>>(isa)),
        fields_(Field::count, voices, tiles.width()),
        states_(2 * packed->model.modes, voices, tiles.width()),
        kicks_(kernels::oscillator_chunk * 2 * packed->model.modes * tiles.width()) {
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

  // visit(region, tile) for each chunk of each vector of voices.
  template <class Visit>
  void for_each_region(std::size_t frames, Visit visit) {
    const detail::FloatMode mode;
    alignas(detail::cache_line) Tile tile;
    for (std::size_t frame = 0; frame < frames; frame += kernels::oscillator_chunk) {
      for (std::size_t first = 0; first < count; first += tiles.width()) {
        visit(Region{first, std::min(tiles.width(), count - first), frame,
                     std::min(kernels::oscillator_chunk, frames - frame)},
              tile.data());
      }
    }
  }

  void render(const Region& region, const OscillatorModulation<T>& modulation, kernels::Rows<T> out) {
    alignas(detail::cache_line) std::array<Tile, 3> room;
    const auto read = [&](const BufferView<const T>& stream, std::size_t k) {
      return is_given(stream) ? tiles.read(stream, region, room[k].data()) : kernels::Rows<const T>{};
    };
    kernel_.render({&packed->model, &fields_(region.channel, 0), &states_(region.channel, 0), kicks_.data(),
                    1 / rate, read(modulation.frequency_hz, 0), read(modulation.width, 1),
                    read(modulation.sync_hz, 2), out, region.frames});
  }

  using Tile = typename detail::Tiles<T>::template Tile<kernels::oscillator_chunk>;

  const std::size_t count;
  const double rate;
  const detail::Tiles<T> tiles;
  const std::shared_ptr<const detail::PackedOscillator<T>> packed;
  const kernels::MixingKernel<T> mixing;

 private:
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
  impl_->for_each_region(out.frames(), [&](const Region& region, T* tile) {
    impl_->render(region, modulation, impl_->tiles.target(out, region, tile));
    impl_->tiles.write(out, region, tile);
  });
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
  impl_->for_each_region(out.frames(), [&](const Region& region, T* tile) {
    impl_->render(region, modulation, {tile, static_cast<std::ptrdiff_t>(impl_->tiles.width())});
    for (std::size_t c = 0; c < out.channels(); ++c) {
      std::array<T, kernels::oscillator_chunk> sums;
      impl_->mixing.sum_lanes(tile, &gains[c * voices() + region.channel], region.channels, sums.data(),
                              region.frames);
      T* to = &out(c, region.frame);
      for (std::size_t f = 0; f < region.frames; ++f) {
        T& sample = to[static_cast<std::ptrdiff_t>(f) * out.frame_stride()];
        sample = region.channel == 0 ? sums[f] : sample + sums[f];
      }
    }
  });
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

#include <gyre/oscillator_bank.hpp>

#include <cmath>

#include "base/copy_and_move.hpp"
#include "base/float_mode.hpp"
#include "buffers/view_checks.hpp"
#include "buffers/walker.hpp"
#include "kernels/dispatch.hpp"
#include "oscillator/mix.hpp"
#include "oscillator/packed_oscillator.hpp"
#include "oscillator/voice_slices.hpp"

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
        kicks_(kernels::oscillator_chunk * 2 * packed->model.modes * walker_.width()),
        slices_(2 * packed->model.modes, walker_.width()) {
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

  // Into `out`, or with no such view into the mix.
  void render(const BufferView<T>& out, const detail::Mix<T>* mix,
              const OscillatorModulation<T>& modulation) {
    const detail::FloatMode mode;
    const std::size_t frames = mix != nullptr ? mix->out.frames() : out.frames();
    const bool has_streams =
        is_given(modulation.frequency_hz) || is_given(modulation.width) || is_given(modulation.sync_hz);
    std::size_t in_lanes = count - slices_.voices_worth_slicing(count, frames, has_streams);
    if (in_lanes == 0 && count > 1 && has_streams && overwrites(out, modulation)) in_lanes = count;
    if (in_lanes > 0) {
      Rendering job(*this, modulation, mix);
      walker_.walk({{0, in_lanes, 0, frames}}, {}, mix != nullptr ? out : out.slice_channels(0, in_lanes),
                   job);
    }
    for (std::size_t frame = 0, done = 0; frame < frames && in_lanes < count; frame += done) {
      for (std::size_t voice = in_lanes; voice < count; ++voice)
        done = render_slices(slices_.cut(voice, frame, frames - frame), out, mix, modulation);
    }
  }

  void mix_down(const BufferView<T>& out, std::span<const T> first_gains, std::span<const T> last_gains,
                const OscillatorModulation<T>& modulation) {
    detail::require_channel_count("output channels", out.channels());
    detail::require_view("the output", out, out.channels(), out.frames());
    for (const std::size_t given : {first_gains.size(), last_gains.size()}) {
      if (given != out.channels() * count) {
        detail::refuse("there are ", given, " gains; give ", out.channels() * count,
                       ", one for each voice in each output channel");
      }
    }
    require(modulation, out.frames());
    const detail::Mix<T> mix{out, count, first_gains, last_gains};
    // Among more channels, those that share a place can only be throwing it away.
    const bool is_crossed =
        out.frames() > 0 && out.channels() <= mixing_room && detail::sharing_of(out, out).crossed;
    if (count > 1 && (is_crossed || overwrites(out, modulation))) return mix_elsewhere(mix, modulation);
    render({}, &mix, modulation);
  }

  const std::size_t count;
  const double rate;
  const std::shared_ptr<const detail::PackedOscillator<T>> packed;

 private:
  static constexpr std::size_t mixing_room = 1024;

  class Rendering final : public detail::Job<T> {
   public:
    Rendering(Impl& bank, const OscillatorModulation<T>& modulation, const detail::Mix<T>* mix)
        : detail::Job<T>(
              {.lane_channels = bank.count, .most_frames = kernels::oscillator_chunk, .one_vector = true}),
          bank_(bank),
          modulation_(modulation),
          mix_(mix) {}

    void on_vectors(const detail::Piece<T>& piece) override {
      const Region& region = piece.region;
      bank_.draw(&bank_.fields_(region.channel, 0), &bank_.states_(region.channel, 0), region, modulation_,
                 piece.out);
      if (mix_ != nullptr) mix_->add_vector(bank_.mixing_, region, piece.out.data);
    }

   private:
    Impl& bank_;
    const OscillatorModulation<T>& modulation_;
    const detail::Mix<T>* mix_;
  };

  // In one vector, all voices read a frame before any writes it; in slices, they take turns.
  static bool overwrites(const BufferView<T>& out, const OscillatorModulation<T>& modulation) {
    for (const BufferView<const T>& stream :
         {modulation.frequency_hz, modulation.width, modulation.sync_hz}) {
      for (std::size_t voice = 0; voice < stream.channels(); ++voice) {
        for (std::size_t c = 0; c < out.channels(); ++c) {
          if (stream.channel(voice) == out.channel(c)) return true;
        }
      }
    }
    return false;
  }

  // The first voices would overwrite what later ones have yet to read, or two channels would add up in one
  // place.
  [[gnu::noinline]] void mix_elsewhere(const detail::Mix<T>& mix, const OscillatorModulation<T>& modulation) {
    std::array<T, mixing_room> room;
    const std::size_t channels = mix.out.channels();
    if (channels > room.size())
      detail::refuse("the mix overlaps a stream of controls, which needs at most ", room.size(),
                     " channels; give it its own memory");
    detail::Mix<T> piece = mix;
    for (std::size_t& first = piece.frames_before; first < mix.out.frames(); first += piece.out.frames()) {
      const std::size_t frames = std::min(room.size() / channels, mix.out.frames() - first);
      const auto part = [&](const BufferView<const T>& stream) {
        return is_given(stream) ? stream.slice_frames(first, frames) : stream;
      };
      piece.out = interleaved(room.data(), channels, frames);
      render({}, &piece, {part(modulation.frequency_hz), part(modulation.width), part(modulation.sync_hz)});
      detail::copy_samples<T>(piece.out, mix.out.slice_frames(first, frames));
    }
  }

  using Chunk = detail::Tile<T, kernels::oscillator_chunk>;

  void draw(double* fields, T* states, const Region& region, const OscillatorModulation<T>& modulation,
            kernels::Rows<T> out) {
    alignas(detail::cache_line) std::array<Chunk, 3> room;
    const auto read = [&](const BufferView<const T>& stream, std::size_t k) {
      return walker_.tiles().read(stream, region, room[k].data());
    };
    kernel_.render({&packed->model, fields, states, kicks_.data(), 1 / rate, read(modulation.frequency_hz, 0),
                    read(modulation.width, 1), read(modulation.sync_hz, 2), out, region.frames});
  }

  // Returns the frames that they cover.
  std::size_t render_slices(const Region& slices, const BufferView<T>& out, const detail::Mix<T>* mix,
                            const OscillatorModulation<T>& modulation) {
    const auto sliced = [&](const auto& view) { return detail::VoiceSlices<T>::view_of(view, slices); };
    const Region all{0, slices.channels, 0, slices.frames};
    alignas(detail::cache_line) Chunk tile;
    alignas(detail::cache_line) Chunk samples;
    slices_.begin(fields_, states_, slices, modulation, 1 / rate);
    draw(&slices_.fields(0, 0), &slices_.states(0, 0), all,
         {sliced(modulation.frequency_hz), sliced(modulation.width), sliced(modulation.sync_hz)},
         {tile.data(), static_cast<std::ptrdiff_t>(walker_.width())});
    kernel_.join(packed->model, &slices_.states(0, 0), tile.data(), slices.frames);
    slices_.end(fields_, states_, slices);

    // Slices of one frame are in the order of time already.
    const Region played{slices.channel, 1, slices.frame, slices.channels * slices.frames};
    if (slices.frames > 1) {
      walker_.tiles().write(
          strided(samples.data(), all.channels, all.frames, static_cast<std::ptrdiff_t>(all.frames), 1), all,
          tile.data());
    }
    const T* const in_order = slices.frames > 1 ? samples.data() : tile.data();
    if (mix != nullptr) {
      mix->add_voice(played, in_order);
    } else {
      detail::copy_samples(interleaved(in_order, 1, played.frames), detail::slice(out, played));
    }
    return played.frames;
  }

  detail::Walker<T> walker_;
  kernels::MixingKernel<T> mixing_;
  kernels::OscillatorKernel<T> kernel_;
  detail::LaneFields<double> fields_;
  detail::LaneFields<T> states_;
  detail::AlignedVector<T> kicks_;
  detail::VoiceSlices<T> slices_;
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
void OscillatorBank<T>::set_sync_phase(std::size_t voice, double phase) {
  // Wrapping a tiny negative phase rounds to 1.
  impl_->set(voice, Field::sync_phase, std::fmod(phase - std::floor(phase), 1), 0);
}

template <class T>
void OscillatorBank<T>::start_note(std::size_t voice) {
  reset(voice);
  set_phase(voice, impl_->packed->quiet_phase);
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
  impl_->render(out, nullptr, modulation);
}

template <class T>
void OscillatorBank<T>::render_mix(const BufferView<T>& out, std::span<const T> gains,
                                   const OscillatorModulation<T>& modulation) {
  impl_->mix_down(out, gains, gains, modulation);
}

template <class T>
void OscillatorBank<T>::render_ramped_mix(const BufferView<T>& out, std::span<const T> from,
                                          std::span<const T> to, const OscillatorModulation<T>& modulation) {
  impl_->mix_down(out, from, to, modulation);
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

#include <gyre/equalizer.hpp>

#include "base/copy_and_move.hpp"
#include "base/float_mode.hpp"
#include "buffers/view_checks.hpp"
#include "buffers/walker.hpp"
#include "equalizer/band_table.hpp"
#include "kernels/dispatch.hpp"

namespace gyre {

template <class T>
class Equalizer<T>::Impl final : private detail::Job<double> {
 public:
  Impl(std::size_t channels, std::size_t bands, double rate, double smoothing_seconds, Isa isa)
      : Job({.lane_channels = channels, .one_vector = true}),
        table(channels, bands, rate, smoothing_seconds, isa),
        walker_(isa) {}

  void run(const BufferView<const T>& in, const BufferView<T>& out) {
    if (table.is_off()) return detail::copy_samples(in, out);
    if (table.shares_vectors()) {
      detail::for_each_span(0, in.frames(), packed_frames, [&](std::size_t first, std::size_t frames) {
        run_packed(in.slice_frames(first, frames), out.slice_frames(first, frames));
      });
      return;
    }
    table.for_each_stretch(in.frames(), [&](std::size_t first, std::size_t frames) {
      walker_.walk_converting({{0, in.channels(), 0, frames}}, in.slice_frames(first, frames),
                              out.slice_frames(first, frames), *this);
    });
  }

  detail::BandTable table;
  std::uint64_t faults = 0;

 private:
  static constexpr std::size_t packed_frames = 256;

  void on_vectors(const detail::Piece<double>& piece) override {
    table.filter(piece.region.channel, piece.region.frame, piece.region.frames, piece.in, piece.out);
  }

  // The walker would give each frame a whole vector, where the bands need the rest of it.
  void run_packed(const BufferView<const T>& in, const BufferView<T>& out) {
    constexpr std::size_t widest = kernels::widest_vector / 2;
    constexpr std::size_t spare = (kernels::settled_band_step + 1) * widest;
    std::array<double, packed_frames * widest / 2 + spare> from;
    std::array<double, packed_frames * widest / 2 + spare> to;
    const std::size_t lanes = table.channel_lanes();
    const std::size_t frames = in.frames();
    const auto stride = static_cast<std::ptrdiff_t>(lanes);
    const auto copy = [frames]<class To>(const auto* source, std::ptrdiff_t source_stride, To* target,
                                         std::ptrdiff_t target_stride) {
#pragma GCC unroll 4
      for (std::ptrdiff_t f = 0; f < static_cast<std::ptrdiff_t>(frames); ++f)
        target[f * target_stride] = static_cast<To>(source[f * source_stride]);
    };
    constexpr T silence = 0;
    for (std::size_t c = 0; c < lanes; ++c)
      c < in.channels() ? copy(in.channel(c), in.frame_stride(), &from[c], stride)
                        : copy(&silence, 0, &from[c], stride);
    std::fill_n(&from[frames * lanes], spare, 0);
    table.for_each_stretch(frames, [&](std::size_t first, std::size_t count) {
      table.filter(0, 0, count, {&from[first * lanes], stride}, {&to[first * lanes], stride});
    });
    for (std::size_t c = 0; c < out.channels(); ++c) copy(&to[c], stride, out.channel(c), out.frame_stride());
  }

  detail::Walker<double> walker_;
};

template <class T>
Equalizer<T>::Equalizer(std::size_t channels, std::size_t bands, double rate,
                        const EqualizerOptions& options) {
  detail::require_channel_count("channels", channels);
  if (bands == 0 || bands > max_equalizer_bands)
    detail::refuse("the number of bands is ", bands, "; give 1 to ", max_equalizer_bands);
  detail::require_positive("the sample rate", rate);
  detail::require_non_negative("smoothing_seconds", options.smoothing_seconds);
  impl_ = std::make_unique<Impl>(channels, bands, rate, options.smoothing_seconds,
                                 detail::choose_isa(options.isa));
}

GYRE_DEFINE_COPY_AND_MOVE(Equalizer, impl_)

template <class T>
void Equalizer<T>::set(std::size_t band, const EqBand& settings) {
  detail::require_index("band", band, bands());
  impl_->table.set(band, settings, true);
}

template <class T>
void Equalizer<T>::jump(std::size_t band, const EqBand& settings) {
  detail::require_index("band", band, bands());
  impl_->table.set(band, settings, false);
}

template <class T>
void Equalizer<T>::process(const BufferView<const T>& in, const BufferView<T>& out) {
  const bool staged = detail::require_views_or_staging(in, out, channels());
  const detail::FloatMode mode;
  if (staged) {
    detail::write_staged(out, [&](std::size_t frame, const BufferView<T>& room) {
      impl_->run(in.slice_frames(frame, room.frames()), room);
    });
  } else {
    impl_->run(in, out);
  }
  impl_->faults += impl_->table.clear_faults();
}

template <class T>
void Equalizer<T>::reset() noexcept {
  impl_->table.reset();
}

template <class T>
void Equalizer<T>::reset(std::size_t channel) {
  detail::require_index("channel", channel, channels());
  impl_->table.clear(channel);
}

template <class T>
EqBand Equalizer<T>::settings(std::size_t band) const {
  detail::require_index("band", band, bands());
  return impl_->table.settings()[band];
}

template <class T>
bool Equalizer<T>::is_moving() const noexcept {
  return impl_->table.moves();
}

template <class T>
std::complex<double> Equalizer<T>::response(double hz) const {
  detail::require_finite("the frequency", hz);
  return impl_->table.response(hz);
}

template <class T>
std::uint64_t Equalizer<T>::fault_count() const noexcept {
  return impl_->faults;
}

template <class T>
std::size_t Equalizer<T>::channels() const noexcept {
  return impl_->table.channels();
}

template <class T>
std::size_t Equalizer<T>::bands() const noexcept {
  return impl_->table.settings().size();
}

template class Equalizer<float>;
template class Equalizer<double>;

}  // namespace gyre

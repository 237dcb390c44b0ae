#pragma once

#include <complex>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>

#include <gyre/buffer_view.hpp>
#include <gyre/design.hpp>
#include <gyre/filter.hpp>
#include <gyre/plan.hpp>

// Changing the sample rate by a whole factor.

namespace gyre {

/// What a built-in filter must do.
struct AntiAliasing {
  /// The band to keep, as a share of the lower Nyquist frequency: above 0 and below 1.
  double passband = 0.8;
  /// How far the gain may differ from 1 in that band. At 0 Hz it is 1.
  double ripple_db = 0.05;
  /// How far down everything is that would alias into that band, or be an image of it.
  double attenuation_db = 100;
};

/// The smallest elliptic low-pass that does that for a factor, as a design for the higher rate; for a factor
/// of 1, no filter. Throws Error for a factor outside 1 to max_rate_factor, a band outside its range, a level
/// that is not positive and finite, or if it would have too many poles.
Design anti_aliasing_filter(std::size_t factor, const AntiAliasing& goal = {});

namespace detail {
template <class T>
class RateChanger;
}

/// Filters a stream and keeps one frame in `factor`, without working out the others. Output frame k is frame
/// `k * factor` of the same design in a Filter. T is float or double.
///
/// Only construction and copying allocate; the rest never allocates, locks or calls the system unless it
/// throws. One thread uses it at a time. A copy takes the state with it. One that was moved from can only be
/// assigned to or destroyed.
template <class T>
class Decimator {
 public:
  /// With any design for the higher rate, at the accuracy that a Filter promises. Throws Error for a factor
  /// outside 1 to max_rate_factor, and as a Filter does.
  Decimator(const Design& design, std::size_t factor, std::size_t channels,
            const FilterOptions& options = {});

  /// With a built-in filter: half-band stages for a power of two, and otherwise anti_aliasing_filter().
  /// Half-band stages have no choice of `structure` or `carried`. Throws as that does, and as above.
  Decimator(std::size_t factor, std::size_t channels, const AntiAliasing& goal = {},
            const FilterOptions& options = {});

  ///@{
  /// A copy takes the state with it. One that was moved from can only be assigned to or destroyed.
  Decimator(const Decimator& other);
  Decimator(Decimator&& other) noexcept;
  Decimator& operator=(const Decimator& other);
  Decimator& operator=(Decimator&& other) noexcept;
  ~Decimator();
  ///@}

  /// How many frames the next process() will write, if it is given so many.
  std::size_t output_frames(std::size_t input_frames) const noexcept;

  /// Takes the next frames of the stream, any number of them, and returns how many it wrote at the start of
  /// `out`. The layouts may differ; or each channel of `out` may be the start of its own in `in`, for up to
  /// 2,048 channels. No other overlap is allowed. Throws Error, before anything is written, unless both have
  /// channels() channels and `out` has room.
  ///
  /// A NaN or infinity spoils its own channel, from at most 64 frames of the lower rate before it to the end
  /// of the call. If it is still in the state then, the channel is returned to rest, and fault_count() rises.
  std::size_t process(const BufferView<const T>& in, const BufferView<T>& out);
  /// As above, with 32768 standing for 1.
  std::size_t process(const BufferView<const std::int16_t>& in, const BufferView<T>& out);
  /// For one channel.
  std::size_t process(std::span<const T> in, std::span<T> out) {
    return process(interleaved(in.data(), 1, in.size()), interleaved(out.data(), 1, out.size()));
  }

  /// Returns every channel to rest. The next input frame is frame 0, which is kept.
  void reset() noexcept;
  /// Returns one channel to rest. Throws Error if there is no such channel.
  void reset(std::size_t channel);
  /// Like reset(), but as if the first frame of `in` had always been the input. Throws Error for a design
  /// with a pole at z = 1, and for a view of no frames or the wrong channels.
  void start_steady(const BufferView<const T>& in);

  /// The group delay at 0 Hz, in frames of the lower rate.
  double delay_samples() const noexcept;
  /// The filter's complex gain at `hz`, where `rate` is the higher rate. Throws as Design::response() does.
  std::complex<double> response(double hz, double rate) const;

  /// How many times a channel has been returned to rest because a NaN or infinity reached its state.
  std::uint64_t fault_count() const noexcept;
  /// The higher rate over the lower.
  std::size_t factor() const noexcept;
  /// The number of channels.
  std::size_t channels() const noexcept;
  /// How it runs, and its predicted accuracy. Each half-band filter is a stage.
  const Plan& plan() const noexcept;

 private:
  std::unique_ptr<detail::RateChanger<T>> changer_;
};

/// Raises the rate of a stream. Its output is `factor` times that of the same design in a Filter, given
/// `factor - 1` zeros after each frame; the zeros cost nothing. It keeps the contracts of a Decimator.
template <class T>
class Interpolator {
 public:
  /// With any design for the higher rate. Throws as a Decimator does.
  Interpolator(const Design& design, std::size_t factor, std::size_t channels,
               const FilterOptions& options = {});

  /// With the built-in filter that a Decimator would have.
  Interpolator(std::size_t factor, std::size_t channels, const AntiAliasing& goal = {},
               const FilterOptions& options = {});

  ///@{
  /// A copy takes the state with it. One that was moved from can only be assigned to or destroyed.
  Interpolator(const Interpolator& other);
  Interpolator(Interpolator&& other) noexcept;
  Interpolator& operator=(const Interpolator& other);
  Interpolator& operator=(Interpolator&& other) noexcept;
  ~Interpolator();
  ///@}

  /// Takes the next frames of the stream. The layouts may differ, and the views must not overlap. Throws
  /// Error, before anything is written, unless both have channels() channels and `out` has factor() times the
  /// frames. A NaN or infinity does as in a Decimator.
  void process(const BufferView<const T>& in, const BufferView<T>& out);
  /// As above, with 32768 standing for 1.
  void process(const BufferView<const std::int16_t>& in, const BufferView<T>& out);
  /// For one channel.
  void process(std::span<const T> in, std::span<T> out) {
    process(interleaved(in.data(), 1, in.size()), interleaved(out.data(), 1, out.size()));
  }

  /// Returns every channel to rest.
  void reset() noexcept;
  /// Returns one channel to rest. Throws Error if there is no such channel.
  void reset(std::size_t channel);
  /// Like reset(), but as if the first frame of `in` had always been the input. Throws Error for a design
  /// with a pole whose power factor() is 1, and for a view of no frames or the wrong channels.
  void start_steady(const BufferView<const T>& in);

  /// The group delay at 0 Hz, in frames of the lower rate. An oversampler's latency is this and its
  /// Decimator's together.
  double delay_samples() const noexcept;
  /// The filter's complex gain at `hz`, where `rate` is the higher rate. Throws as Design::response() does.
  std::complex<double> response(double hz, double rate) const;

  /// How many times a channel has been returned to rest because a NaN or infinity reached its state.
  std::uint64_t fault_count() const noexcept;
  /// The higher rate over the lower.
  std::size_t factor() const noexcept;
  /// The number of channels.
  std::size_t channels() const noexcept;
  /// How it runs, and its predicted accuracy. Each half-band filter is a stage.
  const Plan& plan() const noexcept;

 private:
  std::unique_ptr<detail::RateChanger<T>> changer_;
};

extern template class Decimator<float>;
extern template class Decimator<double>;
extern template class Interpolator<float>;
extern template class Interpolator<double>;

}  // namespace gyre

#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include <gyre/buffer_view.hpp>
#include <gyre/design.hpp>
#include <gyre/isa.hpp>
#include <gyre/plan.hpp>

namespace gyre {

/// The two extremes of a Plan.
enum class Structure {
  parallel,  ///< All sections in one stage.
  cascade    ///< A stage for each section.
};

/// How accurate a Filter must be, and what the planner may not choose for itself.
struct FilterOptions {
  /// The least signal-to-noise ratio on white noise, from 0 to 140 for float. On a constant, a small signal
  /// over an offset, or brown noise, the error stays as far below the input, or below the output if that is
  /// larger; if no plan can do that, the nearest is taken, and Plan::predicted_offset_snr_db shows it.
  /// Filter<double> aims for 190 dB or this, whichever is higher. The target holds for forced structures and
  /// precisions too: lower it to study a poor one.
  double min_snr_db = 110;
  std::optional<Structure> structure = {};  ///< Forces the structure.
  std::optional<Precision> state = {};      ///< Forces the precision of every stage; f32 needs Filter<float>.
  std::optional<Isa> isa = {};              ///< Forces the instruction set; otherwise default_isa().
  std::optional<bool> carried = {};  ///< Forces whether f32 stages carry their rounding: see Plan::Stage.
};

template <class T>
class Filter;

/// The memory of every channel of a Filter at one instant. See Filter::save_state().
class FilterState {
  template <class T>
  friend class Filter;

  std::vector<double> values_;
  std::uint64_t fingerprint_ = 0;
  std::uint64_t waiting_fingerprint_ = 0;
};

/// Runs a Design, or one for each channel, over a fixed number of channels. T is float or double.
///
/// Only construction, copying, retune() and a save_state() that needs more room than its FilterState has had
/// allocate; the rest never allocates, locks or calls the system unless it throws. One thread uses a Filter
/// at a time, but any thread may call retune(), is_retuning(), plan() and channels() meanwhile. A copy takes
/// the state with it. A Filter that was moved from can only be assigned to or destroyed.
template <class T>
class Filter {
 public:
  /// Plans the fastest structure that meets the options, with its state at rest. Throws Error for a channel
  /// count outside 1 to max_channels, an unavailable instruction set, or a target that cannot be met; the
  /// message then gives the best figure possible.
  Filter(const Design& design, std::size_t channels, const FilterOptions& options = {});

  /// A channel for each design. They may differ in any way, but neighbours share a vector and run at the pace
  /// of the highest order among them. For a filter bank, give process() a fan_out() view. Throws as above.
  explicit Filter(std::span<const Design> designs, const FilterOptions& options = {});

  ///@{
  /// A copy takes the state with it. One that was moved from can only be assigned to or destroyed.
  Filter(const Filter& other);
  Filter(Filter&& other) noexcept;
  Filter& operator=(const Filter& other);
  Filter& operator=(Filter&& other) noexcept;
  ~Filter();
  ///@}

  /// Filters the next frames of the stream, with no added latency. The layouts may differ. Any two channels
  /// of the views must be the same samples or not overlap; the result is as if all input were read first, and
  /// the channels then written in order. Throws Error, before anything is written, unless both have
  /// channels() channels and equal frames, or if one of over 2048 channels writes over another's input.
  ///
  /// A NaN or infinity spoils its own channel, from at most 15 frames before it to the end of the call. The
  /// channel is then returned to rest, and fault_count() rises.
  void process(const BufferView<const T>& in, const BufferView<T>& out);
  /// Filters in place.
  void process(const BufferView<T>& buffer) { process(buffer, buffer); }
  /// For one channel.
  void process(std::span<const T> in, std::span<T> out) {
    process(interleaved(in.data(), 1, in.size()), interleaved(out.data(), 1, out.size()));
  }
  /// For one channel, in place.
  void process(std::span<T> samples) { process(samples, samples); }

  /// As above, with 32768 standing for 1. Integer output is rounded to nearest and saturates.
  void process(const BufferView<const std::int16_t>& in, const BufferView<std::int16_t>& out);
  /// Integers in, floating point out.
  void process(const BufferView<const std::int16_t>& in, const BufferView<T>& out);
  /// Floating point in, integers out.
  void process(const BufferView<const T>& in, const BufferView<std::int16_t>& out);
  /// Filters integers in place.
  void process(const BufferView<std::int16_t>& buffer) { process(buffer, buffer); }

  /// Changes every channel to `design`. Call it on any thread but the audio thread, even during process(): it
  /// plans and allocates here, and the next process() takes the result up and fades to it over `fade_frames`.
  /// A fade under way finishes first, and then only the latest request counts. A channel whose design is
  /// unchanged is not disturbed. Throws as the constructor does.
  ///
  /// The fade mixes the two designs' outputs, so a tone dips in mid-fade where their phases differ, and
  /// vanishes where they are opposite. A longer fade does not help. Make a large move in several small
  /// retunes, each when is_retuning() has turned false; or use a SynthFilter.
  void retune(const Design& design, std::size_t fade_frames);
  /// As above, with a design for each channel. Also throws Error unless there are channels() of them.
  void retune(std::span<const Design> designs, std::size_t fade_frames);
  /// As above, for one channel. The others keep their latest designs, and are not planned again. A request
  /// that changes no design leaves a waiting fade as it is. Also throws Error if there is no such channel.
  void retune(std::size_t channel, const Design& design, std::size_t fade_frames);
  /// Whether a retune() is waiting or fading in. Safe on any thread.
  bool is_retuning() const noexcept;

  /// Returns every channel to rest, in the latest design: it ends any fade, and takes up a waiting retune().
  void reset() noexcept;
  /// Returns one channel to rest. It skips the fade under way, or else that of a waiting retune(), though not
  /// of one that replaces it. Throws Error if there is no such channel.
  void reset(std::size_t channel);

  /// Like reset(), but sets the state as if the first frame of `in` had always been the input, as SciPy's
  /// `sosfilt_zi` does. A design with a pole at z = 1 has no such state: if it is waiting, it goes on
  /// waiting, and the running one is started. Throws Error if that has one, or for a view of no frames or the
  /// wrong channels.
  void start_steady(const BufferView<const T>& in);

  /// Copies the state out. During a fade, it is that of the design being faded to. One that is saved while a
  /// retune() waits can be restored both before and after that is taken up.
  void save_state(FilterState& state) const;
  /// Copies a state back, and ends any fade. A waiting retune() is taken up if the state is of its designs,
  /// and goes on waiting if it is of the running ones. Throws Error unless it came from a filter with the
  /// same designs, channels and stages as one of those; their precision may differ.
  void restore_state(const FilterState& state);

  /// How many times a channel has been returned to rest because a NaN or infinity reached its state.
  std::uint64_t fault_count() const noexcept;
  /// How many integer output samples have saturated.
  std::uint64_t clip_count() const noexcept;

  /// The number of channels.
  std::size_t channels() const noexcept;

  /// The structure that runs a channel, and its predicted accuracy; it changes when a retune() is taken up.
  /// Safe on any thread. Whatever other threads do, the reference lasts until this one calls plan() again
  /// after such a change. Throws Error if there is no such channel.
  const Plan& plan(std::size_t channel = 0) const;

 private:
  class Impl;
  std::unique_ptr<Impl> impl_;
};

extern template class Filter<float>;
extern template class Filter<double>;

}  // namespace gyre

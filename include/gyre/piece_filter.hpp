#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <type_traits>
#include <vector>

#include <gyre/recording.hpp>

namespace gyre {

/// Some consecutive frames of a recording's input, and their surroundings.
template <class T>
struct RecordingPiece {
  BufferView<const T> samples;  ///< The piece itself.
  /// The input just before: at least PieceFilter::margin_frames() of it, or all that the recording has.
  BufferView<const T> before = {};
  /// Likewise just after. One-way filtering needs none.
  BufferView<const T> after = {};
  /// Where `samples` begins in the recording. It matters only with RecordingOptions::decimate.
  std::size_t first_frame = 0;
};

/// Does the work of filter_recording() on pieces cut along time, which may be on different threads or in
/// different processes. The result is the same but for rounding, wherever the cuts fall and however long the
/// filter rings. T is float or double.
///
/// 1. summarize_forward() each piece but the last.
/// 2. From the first piece on, cross() each summary to get the next piece's forward state.
/// 3. For zero phase, summarize_backward() each piece but the first, and from the last piece back, cross()
///    each to get the backward state of the piece before it.
/// 4. filter() each piece.
///
/// Only cross() goes in order, and it reads no samples. The state that enters either end of the recording is
/// the empty list. No call leaves anything behind for the next, but one thread uses a PieceFilter at a time.
/// A piece with nothing on either side is a whole recording, so this is also the way to plan once for many.
///
/// Every call throws Error for a view of the wrong channels, and for numbers from a PieceFilter with another
/// plan. On unlike CPUs, set FilterOptions::isa to keep the plans alike.
template <class T>
class PieceFilter {
 public:
  /// A state or a summary. It may be stored or sent anywhere that keeps doubles exactly.
  using Numbers = std::vector<double>;

  /// Throws as filter_recording() does.
  PieceFilter(const Design& design, std::size_t channels, const RecordingOptions& options = {});
  /// With one design, or one for each channel.
  PieceFilter(std::span<const Design> designs, std::size_t channels, const RecordingOptions& options = {});

  ///@{
  /// A copy shares the plan, so it is the cheap way to give another thread a PieceFilter.
  PieceFilter(const PieceFilter& other);
  PieceFilter(PieceFilter&& other) noexcept;
  PieceFilter& operator=(const PieceFilter& other);
  PieceFilter& operator=(PieceFilter&& other) noexcept;
  ~PieceFilter();
  ///@}

  /// How much of the input a piece needs on each side: one frame more than the padding.
  std::size_t margin_frames() const noexcept;
  /// The frames after which the filter has forgotten its input, to below the accuracy target; more than any
  /// recording has if it never does. A summary reads no more of its piece than this.
  std::size_t ringing_frames() const noexcept;

  /// What the piece does to the state that crosses it forwards.
  Numbers summarize_forward(const RecordingPiece<T>& piece);
  /// The same backwards, given the piece's forward state. Throws Error unless the options have `zero_phase`.
  Numbers summarize_backward(const RecordingPiece<T>& piece, std::span<const double> forward);

  /// The state that leaves a piece, from the one that enters it and its summary in that direction.
  Numbers cross(std::span<const double> state, std::span<const double> summary);

  /// Filters a piece, given the states that enter it. `out` may be its own samples, unless another piece's
  /// call has yet to read them as `before` or `after`. The report counts frames from the start of the piece.
  /// With `decimate`, `out` has memory of its own, and a frame for each that is kept.
  /// Throws Error for an empty state on a side where the recording goes on, and for a state on a side with no
  /// margin.
  RecordingReport filter(const RecordingPiece<T>& piece, const BufferView<T>& out,
                         std::span<const double> forward, std::span<const double> backward = {});

  ///@{
  /// The same three for a piece of std::int16_t, in which 32768 stands for 1, or of float when T is double.
  template <class In>
  Numbers summarize_forward(const RecordingPiece<In>& piece) {
    require_supported<In>();
    return forward_summary_of(piece);
  }
  template <class In>
  Numbers summarize_backward(const RecordingPiece<In>& piece, std::span<const double> forward) {
    require_supported<In>();
    return backward_summary_of(piece, forward);
  }
  template <class In>
  RecordingReport filter(const RecordingPiece<In>& piece, const BufferView<T>& out,
                         std::span<const double> forward, std::span<const double> backward = {}) {
    require_supported<In>();
    return filter_piece(piece, out, forward, backward);
  }
  ///@}

 private:
  template <class In>
  static void require_supported() {
    static_assert(std::is_same_v<In, T> || std::is_same_v<In, float> || std::is_same_v<In, std::int16_t>,
                  "a piece holds the PieceFilter's own type, float or std::int16_t");
  }
  template <class In>
  Numbers forward_summary_of(const RecordingPiece<In>& piece);
  template <class In>
  Numbers backward_summary_of(const RecordingPiece<In>& piece, std::span<const double> forward);
  template <class In>
  RecordingReport filter_piece(const RecordingPiece<In>& piece, const BufferView<T>& out,
                               std::span<const double> forward, std::span<const double> backward);

  class Impl;
  std::unique_ptr<Impl> impl_;
};

extern template class PieceFilter<float>;
extern template class PieceFilter<double>;

}  // namespace gyre

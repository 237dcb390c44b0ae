// States and summaries travel as numbers: a tag, and then the states. A summary adds a flag for each channel
// and its frames.
#include <gyre/piece_filter.hpp>

#include <algorithm>
#include <cmath>

#include "base/copy_and_move.hpp"
#include "buffers/view_checks.hpp"
#include "recording/threaded_filter.hpp"

namespace gyre {
namespace {

enum class Direction { forward, backward };

}  // namespace

template <class T>
class PieceFilter<T>::Impl {
 public:
  Impl(std::span<const Design> designs, std::size_t channels, const RecordingOptions& options)
      : filter(designs, channels, options), progress(options.progress) {
    setup().require_start();
  }

  Impl(const Impl& other) : filter(other.setup()), progress(other.progress) {}
  Impl& operator=(const Impl&) = delete;
  ~Impl() = default;

  const detail::RecordingSetup& setup() const { return filter.setup(); }

  template <class In>
  detail::Excerpt<T> excerpt_of(const RecordingPiece<In>& piece) const {
    detail::require_view("the piece", piece.samples, setup().channels, piece.samples.frames());
    return {detail::AnyView<const T>(piece.samples),
            margin_of("the view before the piece", piece.before, true),
            margin_of("the view after the piece", piece.after, false)};
  }

  Numbers numbers_of(const detail::States& states, Direction direction) const {
    Numbers numbers(1 + states.size(), tag(direction));
    std::ranges::copy(states, numbers.begin() + 1);
    return numbers;
  }

  Numbers numbers_of(const detail::PieceSummary& summary, Direction direction) const {
    Numbers numbers = numbers_of(summary.from_rest, direction);
    for (const std::uint8_t forgets : summary.forgets) numbers.push_back(forgets);
    numbers.push_back(static_cast<double>(summary.frames));
    return numbers;
  }

  detail::States states_of(std::string_view name, std::span<const double> numbers,
                           Direction direction) const {
    if (numbers.empty()) return setup().at_rest();
    require_own(name, numbers, 0, direction);
    return {numbers.begin() + 1, numbers.end()};
  }

  // For a state that comes in through a margin. With no margin, the recording ends there.
  detail::States states_of(std::string_view name, std::span<const double> numbers, Direction direction,
                           std::size_t margin_frames) const {
    if (numbers.empty() && margin_frames > 0)
      detail::refuse(name,
                     " is empty, but the recording goes on past the piece on that side; get it from cross()");
    detail::States states = states_of(name, numbers, direction);
    if (margin_frames == 0 && std::ranges::any_of(states, [](double state) { return state != 0; }))
      detail::refuse(name, " comes from more of the recording, but the piece has no `",
                     direction == Direction::forward ? "before" : "after", "`; give it that margin");
    return states;
  }

  Direction direction_of(std::span<const double> numbers) const {
    return !numbers.empty() && numbers.front() == tag(Direction::backward) ? Direction::backward
                                                                           : Direction::forward;
  }

  detail::PieceSummary summary_of(std::span<const double> numbers) const {
    require_own("the summary", numbers, setup().channels + 1, direction_of(numbers));
    if (!(numbers.back() >= 0 && numbers.back() < 0x1p53))
      detail::refuse("the summary is of ", numbers.back(), " frames; pass it on unchanged");
    detail::PieceSummary summary(setup(), static_cast<std::size_t>(numbers.back()));
    const double* next = numbers.data() + 1;
    for (double& state : summary.from_rest) state = *next++;
    for (std::uint8_t& forgets : summary.forgets) forgets = *next++ != 0;
    return summary;
  }

  detail::ThreadedFilter<T> filter;
  std::function<void(double)> progress;

 private:
  // Equal for filters whose states mean the same, and exact in a double.
  double tag(Direction direction) const {
    std::uint64_t hash = setup().plans->fingerprint() + static_cast<std::uint64_t>(setup().padding_kind);
    for (const std::size_t padding : setup().paddings) hash = (hash ^ padding) * 0x9E3779B97F4A7C15U;
    return static_cast<double>((hash >> 15U) * 8 + (setup().zero_phase ? 4 : 0) + (setup().steady ? 2 : 0) +
                               (direction == Direction::backward ? 1 : 0));
  }

  void require_own(std::string_view name, std::span<const double> numbers, std::size_t extra,
                   Direction direction) const {
    if (numbers.size() == 1 + setup().channels * setup().state_size + extra &&
        numbers.front() == tag(direction))
      return;
    detail::refuse(
        name,
        " is of the wrong kind or direction, or is not from a PieceFilter with these designs, channels, "
        "options and instruction set");
  }

  template <class In>
  std::vector<T> margin_of(std::string_view name, const BufferView<const In>& view, bool is_before) const {
    if (view.frames() == 0) return {};
    detail::require_view(name, view, setup().channels, view.frames());
    const detail::Excerpt<T> all{detail::AnyView<const T>(view)};
    return all.margin_of({0, view.channels(), is_before ? view.frames() : 0, 0}, is_before ? -1 : 1,
                         setup().margin);
  }
};

template <class T>
PieceFilter<T>::PieceFilter(std::span<const Design> designs, std::size_t channels,
                            const RecordingOptions& options)
    : impl_(std::make_unique<Impl>(designs, channels, options)) {}

template <class T>
PieceFilter<T>::PieceFilter(const Design& design, std::size_t channels, const RecordingOptions& options)
    : PieceFilter(std::span(&design, 1), channels, options) {}

GYRE_DEFINE_COPY_AND_MOVE(PieceFilter, impl_)

template <class T>
std::size_t PieceFilter<T>::margin_frames() const noexcept {
  return impl_->setup().margin;
}

template <class T>
std::size_t PieceFilter<T>::ringing_frames() const noexcept {
  return impl_->setup().ringing;
}

template <class T>
template <class In>
auto PieceFilter<T>::forward_summary_of(const RecordingPiece<In>& piece) -> Numbers {
  return impl_->numbers_of(impl_->filter.summarize_forward(impl_->excerpt_of(piece)), Direction::forward);
}

template <class T>
template <class In>
auto PieceFilter<T>::backward_summary_of(const RecordingPiece<In>& piece, std::span<const double> forward)
    -> Numbers {
  if (!impl_->setup().zero_phase)
    detail::refuse("only zero phase has a backward pass; set zero_phase, or leave this step out");
  detail::States states =
      impl_->states_of("the forward state", forward, Direction::forward, piece.before.frames());
  return impl_->numbers_of(impl_->filter.summarize_backward(impl_->excerpt_of(piece), states),
                           Direction::backward);
}

template <class T>
auto PieceFilter<T>::cross(std::span<const double> state, std::span<const double> summary) -> Numbers {
  const Direction direction = impl_->direction_of(summary);
  detail::States states = impl_->states_of("the state", state, direction);
  impl_->filter.cross(impl_->summary_of(summary), states);
  return impl_->numbers_of(states, direction);
}

template <class T>
template <class In>
RecordingReport PieceFilter<T>::filter_piece(const RecordingPiece<In>& piece, const BufferView<T>& out,
                                             std::span<const double> forward,
                                             std::span<const double> backward) {
  const detail::RecordingSetup& setup = impl_->setup();
  const detail::Pace kept = setup.kept.from(piece.first_frame);
  const detail::Excerpt<T> in = impl_->excerpt_of(piece);
  detail::require_kept_frames(out, setup.channels, kept, in.frames());
  const detail::Sharing sharing = detail::checked_sharing("the input", piece.samples, out);
  if (sharing.crossed) detail::refuse_crossed_output();
  if (sharing.with_input && kept.every > 1)
    detail::refuse("a piece cannot be decimated in place; give the output its own memory");
  detail::States states =
      impl_->states_of("the forward state", forward, Direction::forward, piece.before.frames());
  const detail::States arriving =
      setup.zero_phase
          ? impl_->states_of("the backward state", backward, Direction::backward, piece.after.frames())
          : setup.at_rest();
  // A call that threw may have left part of a report.
  impl_->filter.take_report(0);
  impl_->filter.filter(in, {detail::AnyView<T>(out), kept, in.frames()}, states, arriving,
                       {.progress = impl_->progress});
  if (impl_->progress) impl_->progress(1);
  return impl_->filter.take_report(in.frames());
}

template <class T>
auto PieceFilter<T>::summarize_forward(const RecordingPiece<T>& piece) -> Numbers {
  return summarize_forward<T>(piece);
}

template <class T>
auto PieceFilter<T>::summarize_backward(const RecordingPiece<T>& piece, std::span<const double> forward)
    -> Numbers {
  return summarize_backward<T>(piece, forward);
}

template <class T>
RecordingReport PieceFilter<T>::filter(const RecordingPiece<T>& piece, const BufferView<T>& out,
                                       std::span<const double> forward, std::span<const double> backward) {
  return filter<T>(piece, out, forward, backward);
}

template class PieceFilter<float>;
template class PieceFilter<double>;

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types
#define GYRE_PIECES_OF(In, T)                                                                     \
  template std::vector<double> PieceFilter<T>::forward_summary_of<In>(const RecordingPiece<In>&); \
  template std::vector<double> PieceFilter<T>::backward_summary_of<In>(const RecordingPiece<In>&, \
                                                                       std::span<const double>);  \
  template RecordingReport PieceFilter<T>::filter_piece<In>(                                      \
      const RecordingPiece<In>&, const BufferView<T>&, std::span<const double>, std::span<const double>)
// NOLINTEND(bugprone-macro-parentheses)
GYRE_PIECES_OF(float, float);
GYRE_PIECES_OF(double, double);
GYRE_PIECES_OF(std::int16_t, float);
GYRE_PIECES_OF(std::int16_t, double);
GYRE_PIECES_OF(float, double);
#undef GYRE_PIECES_OF

}  // namespace gyre

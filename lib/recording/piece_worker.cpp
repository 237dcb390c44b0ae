#include "recording/piece_worker.hpp"

#include <algorithm>

namespace gyre::detail {

template <class T>
PieceWorker<T>::PieceWorker(const RecordingSetup& setup, typename Sweeper<T>::Tick tick)
    : setup_(setup),
      models_(setup),
      tick_(std::move(tick)),
      sweeper_(setup, models_, tick_),
      block_states_(setup.at_rest()),
      scout_states_(setup.at_rest()),
      ahead_(setup, 0) {}

template <class T>
Sweeper<T>& PieceWorker<T>::scout() {
  // Its work counts for next to no progress, but it is reported, and so can be stopped.
  return scout_ ? *scout_ : scout_.emplace(setup_, models_, [this](std::size_t /*samples*/) { tick_(1); });
}

template <class T>
void PieceWorker<T>::copy_own(const States& from, States& to, const Excerpt<T>& in) const {
  std::copy_n(from.data() + in.channel * setup_.state_size, in.channels() * setup_.state_size, own(to, in));
}

template <class T>
void PieceWorker<T>::summarize_forward(const Excerpt<T>& in, PieceSummary& summary) {
  const std::size_t frames = std::min(in.frames(), setup_.ringing);
  Excerpt<T> last = in.part(in.frames() - frames, frames, setup_.margin);
  if (frames < in.frames()) {
    last.before.clear();
    last.rough_start = true;
  }
  std::fill_n(own(summary.from_rest, in), in.channels() * setup_.state_size, 0.0);
  scout().forward(last, {}, own(summary.from_rest, in));
  for (std::size_t c = in.channel; c < in.channel + in.channels(); ++c)
    summary.forgets[c] = scout().has_restarted(c);
}

// The backward pass takes the forward pass's output in reverse, and there may be no room for all of that. So
// each block is run back from rest, and its share is carried to the start of the piece.
template <class T>
void PieceWorker<T>::summarize_backward(const Excerpt<T>& in, States& forward, PieceSummary& summary) {
  const std::size_t size = setup_.state_size;
  const std::size_t reach = std::min(in.frames(), setup_.ringing);
  std::fill_n(own(summary.from_rest, in), in.channels() * size, 0.0);
  std::fill_n(summary.forgets.data() + in.channel, in.channels(), 0);
  for_each_span(0, reach, room_frames(setup_, in.channels()), [&](std::size_t first, std::size_t frames) {
    Excerpt<T> block = in.part(first, frames, setup_.margin);
    if (first + frames == setup_.ringing) {
      block.after.clear();
      block.rough_end = true;
    }
    const BufferView<T> between = scouted_.view(in.channels(), frames, in.samples.is_planar());
    scout().forward(block, Target<T>(between), own(forward, in));
    std::fill_n(own(block_states_, in), in.channels() * size, 0.0);
    scout().backward(between, Target<T>(between), own(block_states_, in));
    for (std::size_t c = in.channel; c < in.channel + in.channels(); ++c) {
      if (summary.forgets[c] != 0) continue;
      models_[c].add_decayed(block_states_.data() + c * size, first, summary.from_rest.data() + c * size);
      summary.forgets[c] = scout().has_restarted(c);
    }
  });
}

template <class T>
void PieceWorker<T>::cross(const PieceSummary& summary, States& states) {
  const States before = std::exchange(states, summary.from_rest);
  for (std::size_t c = 0, at = 0; c < setup_.channels; ++c, at += setup_.state_size) {
    if (summary.forgets[c] == 0)
      models_[c].add_decayed(before.data() + at, summary.frames, states.data() + at);
  }
}

// Both passes run over one window before the next is begun. Where the output can hold the forward pass's,
// and a window would outgrow the cache anyway, two plain sweeps save the looks ahead.
template <class T>
std::size_t PieceWorker<T>::window_frames(const Target<T>& out) const {
  const std::size_t room = room_frames(setup_, out.channels());
  const std::size_t wanted = setup_.window_frames(out.channels());
  const bool fits = out.holds_a_pass() ? setup_.ringing <= room / 8 : setup_.can_look_ahead(room);
  return fits ? std::min(wanted, room) : out.frames();
}

template <class T>
void PieceWorker<T>::filter(const Excerpt<T>& in, const Target<T>& out, States& forward,
                            const States& backward) {
  if (!setup_.zero_phase) return sweeper_.forward(in, out, own(forward, in));
  const std::size_t most = window_frames(out);
  // No window is too short to be looked into.
  const auto window_at = [&](std::size_t first) {
    const std::size_t left = out.frames() - first;
    return in.part(first, left >= most + setup_.ringing ? most : left, setup_.margin);
  };
  Excerpt<T> next = window_at(0);
  for (std::size_t first = 0, end = 0; first < out.frames(); first = end) {
    end = first + next.frames();
    const Excerpt<T> window = std::exchange(
        next, end < out.frames() ? window_at(end) : in.part(end, in.frames() - end, setup_.margin));
    const Target<T> target = out.part(first, window.frames());
    const BufferView<T> between = out.holds_a_pass()
                                      ? target.kept().real()
                                      : between_passes_.view(in.channels(), window.frames(), out.is_planar());
    sweeper_.forward(window, Target<T>(between), own(forward, in));
    if (next.frames() == 0) {
      copy_own(backward, ahead_.from_rest, in);
    } else {
      copy_own(forward, scout_states_, in);
      summarize_backward(next, scout_states_, ahead_);
    }
    sweeper_.backward(between, target, own(ahead_.from_rest, in));
  }
}

template class PieceWorker<float>;
template class PieceWorker<double>;

}  // namespace gyre::detail

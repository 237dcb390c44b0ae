#include "recording/sweeper.hpp"

#include <utility>

#include "base/float_mode.hpp"

namespace gyre::detail {
namespace {

// A chunk is searched for gaps, and then filtered while it is still in L2.
constexpr std::size_t chunk_bytes = std::size_t{64} << 10U;
// Between stints of this many chunks, overflows are cleared and progress is shown.
constexpr std::size_t stint_chunks = 16;

}  // namespace

void merge_into(RecordingReport& whole, const RecordingReport& part) {
  const auto order = [](const RecordingReport::Position& at) { return std::pair(at.frame, at.channel); };
  if (part.first_non_finite &&
      (!whole.first_non_finite || order(*part.first_non_finite) < order(*whole.first_non_finite)))
    whole.first_non_finite = part.first_non_finite;
  whole.fault_count += part.fault_count;
  whole.clip_count += part.clip_count;
}

template <class T>
Sweeper<T>::Sweeper(const RecordingSetup& setup, ChannelModels& models, Tick tick)
    : setup_(setup),
      models_(models),
      tick_(std::move(tick)),
      walker_(setup.plans->plan().isa),
      finder_(setup.plans->plan().isa),
      filter_(setup.plans),
      job_(filter_, walker_.width(), *this),
      marks_(setup.channels) {}

template <class T>
void Sweeper<T>::forward(const Excerpt<T>& in, const Target<T>& out, double* states) {
  region_ = {in.channel, in.channels(), 0, in.frames()};
  excerpt_ = &in;
  will_turn_ = setup_.zero_phase && out.channels() != 0;
  begin();
  sweep(states, [&](const Region& chunk) {
    // The search keeps ahead, to read the end of a stretch before that is overwritten. What it will read next
    // is fetched meanwhile.
    find_edges(std::min(chunk.frame + chunk.frames + setup_.margin, in.frames()));
    walk({.region = chunk, .lead = chunk.frames + setup_.margin}, in.samples.part(chunk.frame, chunk.frames),
         out.part(chunk.frame, chunk.frames));
  });
}

template <class T>
void Sweeper<T>::backward(const BufferView<const T>& in, const Target<T>& out, double* states) {
  excerpt_ = nullptr;
  forward_output_ = in;
  job_.turn_round(in.frames());
  sweep(states, [&](const Region& chunk) {
    const std::size_t first = in.frames() - chunk.frame - chunk.frames;
    walk({.region = chunk, .backwards = true, .lead = is_large(in) ? chunk.frames : 0},
         AnyView<const T>(in.slice_frames(first, chunk.frames)), out.part(first, chunk.frames));
  });
}

template <class T>
template <class Step>
void Sweeper<T>::sweep(double* states, Step step) {
  for (std::size_t c = 0, channel = region_.channel; c < region_.channels; ++c, ++channel)
    marks_[channel].in_gap ? spoil_state(channel) : set_state(channel, states + c * setup_.state_size);
  const std::size_t chunk = setup_.frames_in(chunk_bytes, region_.channels);
  for_each_span(0, region_.frames, stint_chunks * chunk, [&](std::size_t start, std::size_t length) {
    {
      const FloatMode mode;
      for_each_span(start, length, chunk, [&](std::size_t frame, std::size_t frames) {
        step({region_.channel, region_.channels, frame, frames});
      });
      // Before the end of the recording marks every channel as in a gap.
      clear_overflows();
      if (start + length == region_.frames) job_.meet_the_rest();
    }
    if (!will_turn_) job_.forget_those_met();
    if (tick_) tick_(length * region_.channels);
  });
  for (std::size_t c = 0, channel = region_.channel; c < region_.channels; ++c, ++channel) {
    if (marks_[channel].in_gap) filter_.clear(channel);
    filter_.read_state(channel, states + c * setup_.state_size);
  }
}

template <class T>
void Sweeper<T>::walk(const Route& route, const AnyView<const T>& in, const Target<T>& out) {
  const bool takes_all = out.channels() != 0 && out.pace().every == 1;
  const AnyView<T> all =
      takes_all ? out.kept() : AnyView<T>(discarded_.view(in.channels(), in.frames(), in.is_planar()));
  report.clip_count += in.visit([&](const auto& from) {
    return all.visit([&](const auto& to) { return walker_.walk_converting(route, from, to, job_); });
  });
  if (takes_all || out.channels() == 0) return;
  report.clip_count += out.kept().visit(
      [&](const auto& to) { return walker_.copy(frames_at_pace(all.real(), out.pace()), to); });
}

// The first frame is the one that the finder cannot compare with another.
template <class T>
void Sweeper<T>::begin() {
  job_.begin(region_);
  turns_.clear();
  searched_ = 1;
  for (std::size_t c = 0; c < region_.channels; ++c) {
    const bool was_finite = std::isfinite(excerpt_->at(c, -1));
    const bool is_finite = std::isfinite(excerpt_->at(c, 0));
    const bool in_gap = !was_finite || !is_finite;
    marks_[region_.channel + c] = {in_gap, in_gap};
    if (!is_finite) {
      note_gap(c, 0, was_finite || excerpt_->before.empty());
    } else if (!was_finite) {
      add_edge(c, 0);
    }
  }
}

template <class T>
void Sweeper<T>::find_edges(std::size_t end) {
  const Excerpt<T>& in = *excerpt_;
  in.samples.visit([&]<class Sample>(const BufferView<Sample>& samples) {
    if constexpr (std::is_floating_point_v<Sample>) {
      if (searched_ >= end) return;
      for (const auto& [frame, c] : finder_.find(samples, searched_, end)) add_edge(c, frame);
    }
  });
  // The place between the last frame and the one past it counts as one more to search.
  if (will_turn_ && end == in.frames() && searched_ <= end) {
    searched_ = end + 1;
    const auto past = static_cast<std::ptrdiff_t>(end);
    for (std::size_t c = 0; c < in.channels(); ++c) {
      if (std::isfinite(in.at(c, past - 1)) && !std::isfinite(in.at(c, past))) add_edge(c, in.frames());
    }
  }
  searched_ = std::max(searched_, end);
}

template <class T>
void Sweeper<T>::add_edge(std::size_t c, std::size_t frame) {
  const Excerpt<T>& in = *excerpt_;
  const T sample = in.at(c, static_cast<std::ptrdiff_t>(frame));
  GapEdge edge{frame, region_.channel + c, std::isfinite(sample), true};
  if (!edge.leaves_gap) {
    if (frame < in.frames()) note_gap(c, frame, true);
    if (will_turn_ && !(in.rough_end && frame == in.frames())) {
      const ChannelModel& model = models_[edge.channel];
      const std::span<const double> end = in.stretch(c, frame - 1, -1, model.padding() + 1, edge_samples_);
      edge.padding = end.size() - 1;
      edge.turn = turns_.size();
      if (edge.padding > 0) {
        turns_.resize(edge.turn + setup_.state_size);
        model.turn_from_samples(end, turns_.data() + edge.turn);
      }
    }
    edge.spoils = std::isinf(sample);
    edge.pauses = edge.padding > 0 || edge.spoils || !job_.takes_lane(edge.channel);
  }
  job_.add(edge);
}

template <class T>
void Sweeper<T>::note_gap(std::size_t c, std::size_t frame, bool is_new) {
  const RecordingReport::Position position{region_.channel + c, excerpt_->frame + frame};
  merge_into(report, {position, is_new ? 1U : 0U, {}});
}

template <class T>
void Sweeper<T>::meet(const GapEdge& edge) {
  marks_[edge.channel] = {!edge.leaves_gap, true};
  if (excerpt_ == nullptr) {
    if (edge.leaves_gap) start_backwards(edge);
    return;
  }
  if (edge.leaves_gap) return start(edge.channel, edge.frame);
  if (edge.padding > 0) {
    filter_.read_state(edge.channel, state_.data());
    models_[edge.channel].add_turn_from_state(state_.data(), edge.padding, turns_.data() + edge.turn);
  }
  if (edge.spoils) spoil_state(edge.channel);
}

template <class T>
void Sweeper<T>::start(std::size_t channel, std::size_t frame) {
  if (!setup_.steady) return filter_.clear(channel);
  const ChannelModel& model = models_[channel];
  const std::size_t padding = excerpt_->rough_start && frame == 0 ? 0 : model.padding();
  model.start(excerpt_->stretch(channel - region_.channel, frame, 1, padding + 1, edge_samples_),
              state_.data());
  set_state(channel, state_.data());
}

template <class T>
void Sweeper<T>::start_backwards(const GapEdge& edge) {
  if (edge.padding > 0) return set_state(edge.channel, turns_.data() + edge.turn);
  const double level = forward_output_(edge.channel - region_.channel, region_.frames - 1 - edge.frame);
  models_[edge.channel].start({&level, 1}, state_.data());
  set_state(edge.channel, state_.data());
}

// Clearing also reaches the idle states that fill out a vector, which a NaN has spoilt too.
template <class T>
void Sweeper<T>::set_state(std::size_t channel, const double* state) {
  filter_.clear(channel);
  filter_.write_state(channel, state);
}

template <class T>
void Sweeper<T>::spoil_state(std::size_t channel) {
  std::fill_n(state_.begin(), setup_.state_size, std::numeric_limits<double>::quiet_NaN());
  filter_.write_state(channel, state_.data());
}

template <class T>
void Sweeper<T>::clear_overflows() {
  for (std::size_t channel = region_.channel; channel < region_.channel + region_.channels; ++channel) {
    if (marks_[channel].in_gap || filter_.is_finite(channel)) continue;
    filter_.clear(channel);
    marks_[channel].restarted = true;
    ++report.fault_count;
  }
}

template class Sweeper<float>;
template class Sweeper<double>;

}  // namespace gyre::detail

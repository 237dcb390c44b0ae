#pragma once

#include <array>
#include <functional>

#include "buffers/walker.hpp"
#include "recording/channel_model.hpp"
#include "recording/excerpt.hpp"
#include "recording/gap_finder.hpp"
#include "recording/pausing_filter.hpp"
#include "recording/scratch.hpp"
#include "recording/target.hpp"

namespace gyre::detail {

// Adds what one part of the work met to the whole, in any order.
void merge_into(RecordingReport& whole, const RecordingReport& part);

// Takes the filter once over an excerpt, forwards, and for zero phase back again. Each finite stretch is
// filtered as if it were a recording by itself.
//
// `states` are those of the excerpt's own channels: before the sweep, and then after it.
template <class T>
class Sweeper {
 public:
  // Called between stints, with the samples that each covered. It may throw.
  using Tick = std::function<void(std::size_t)>;

  Sweeper(const RecordingSetup& setup, ChannelModels& models, Tick tick);
  Sweeper(const Sweeper&) = delete;
  Sweeper& operator=(const Sweeper&) = delete;
  ~Sweeper() = default;

  // With an `out` of no channels, only the states are wanted.
  void forward(const Excerpt<T>& in, const Target<T>& out, double* states);
  // Over the output of the last forward().
  void backward(const BufferView<const T>& in, const Target<T>& out, double* states);

  // Whether a gap or an end of the recording cut off the last sweep's states from those before it.
  bool has_restarted(std::size_t channel) const { return marks_[channel].restarted; }

  RecordingReport report;

 private:
  friend PausingFilter<T, Sweeper>;

  struct Marks {
    bool in_gap = false;
    bool restarted = false;
  };

  void begin();
  void find_edges(std::size_t end);
  void add_edge(std::size_t c, std::size_t frame);
  void note_gap(std::size_t c, std::size_t frame, bool is_new);
  void meet(const GapEdge& edge);
  void start(std::size_t channel, std::size_t frame);
  void start_backwards(const GapEdge& edge);

  template <class Step>
  void sweep(double* states, Step step);
  void walk(const Route& route, const AnyView<const T>& in, const Target<T>& out);
  void set_state(std::size_t channel, const double* state);
  void spoil_state(std::size_t channel);
  void clear_overflows();

  const RecordingSetup& setup_;
  ChannelModels& models_;
  Tick tick_;
  Walker<T> walker_;
  GapFinder finder_;
  PackedFilter<T> filter_;
  PausingFilter<T, Sweeper> job_;
  std::vector<Marks> marks_;
  Scratch<T> discarded_;  // For a chunk of which not every frame is wanted.
  std::vector<double> edge_samples_;
  std::array<double, most_states> state_{};

  // The sweep under way.
  Region region_{};
  const Excerpt<T>* excerpt_ = nullptr;  // Null on the way back.
  BufferView<const T> forward_output_;
  bool will_turn_ = false;
  std::size_t searched_ = 0;
  std::vector<double> turns_;
};

}  // namespace gyre::detail

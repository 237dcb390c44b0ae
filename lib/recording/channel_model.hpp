#pragma once

#include <optional>
#include <span>
#include <vector>

#include "recording/setup.hpp"

namespace gyre::detail {

// One channel's realization as plain arithmetic in double, on the states that a PackedFilter reads and
// writes. It gives the states at the ends of a finite stretch, and at seams.
//
// `edge` is a stretch's outermost sample and then those further in, one for each frame of padding.
class ChannelModel {
 public:
  ChannelModel(const ChannelPlans::Entry& entry, std::size_t padding, Padding kind);

  std::size_t padding() const { return padding_; }

  // The state on arriving at a stretch, from a steady start and through its padding.
  void start(std::span<const double> edge, double* state) const;

  // The same for the backward pass, which begins with the forward pass's answer to the padding of the
  // stretch's end. It is the sum of two parts, since filtering in place destroys `edge` before it has the
  // state.
  void turn_from_samples(std::span<const double> edge, double* state) const;
  void add_turn_from_state(const double* forward, std::size_t padding, double* state);

  // Adds to `sum` what `state` becomes after so many frames of silence.
  void add_decayed(const double* state, std::size_t frames, double* sum);

 private:
  struct PlainSection {
    double d00, d01, d10, d11;  // A - I.
    double c0, c1;
  };
  struct PlainStage {
    std::size_t sections;
    double direct;
  };

  double step(double input, double* state) const;
  void settle(double level, double* state) const;
  void simulate_start(std::span<const double> edge, double* state) const;
  void simulate_turn(std::span<const double> edge, const double* forward, double* state) const;
  void tabulate();
  bool state_table_is_sound() const;
  void add_rows(const std::vector<double>& table, std::span<const double> weights, double* sum) const;
  const std::vector<Wide>& squared_step(std::size_t times);

  const ChannelPlans::Entry* entry_;
  std::size_t size_;
  std::size_t padding_;
  Padding kind_;
  std::vector<PlainStage> stages_;
  std::vector<PlainSection> sections_;
  // The three maps are linear, so for the full padding each is a table with a row for each of its inputs.
  std::vector<double> start_table_;
  std::vector<double> samples_table_;
  std::vector<double> state_table_;
  std::vector<double> silence_;
  std::vector<std::vector<Wide>> squares_;  // The whole system's A, A^2, A^4 and so on, as far as needed.
};

// The model of each channel, made when it is first wanted. For one thread.
class ChannelModels {
 public:
  explicit ChannelModels(const RecordingSetup& setup) : setup_(setup), models_(setup.paddings.size()) {}

  ChannelModel& operator[](std::size_t channel) {
    const std::size_t index = setup_.plans->index_of(channel);
    std::optional<ChannelModel>& model = models_[index];
    return model ? *model
                 : model.emplace(setup_.plans->entry(channel), setup_.paddings[index], setup_.padding_kind);
  }

 private:
  const RecordingSetup& setup_;
  std::vector<std::optional<ChannelModel>> models_;
};

}  // namespace gyre::detail

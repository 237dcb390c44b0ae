#include "recording/channel_model.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>

#include "base/division.hpp"
#include "base/padding.hpp"

namespace gyre::detail {
namespace {

using PlainState = std::array<double, most_states>;

// Making the tables takes time as the square of the padding. SciPy's is within this up to order 40.
constexpr std::size_t most_tabulated_padding = 128;
// A table's rows are whole blocks of this many states, whose sums stay in registers.
constexpr std::size_t table_block = 8;

// Rows times a square matrix. Most of a realization's are zeros.
std::vector<Wide> rows_times(const std::vector<Wide>& rows, const std::vector<Wide>& square,
                             std::size_t size) {
  std::vector<Wide> product(rows.size());
  for (std::size_t row = 0; row < rows.size(); row += size) {
    for (std::size_t k = 0; k < size; ++k) {
      if (rows[row + k] == 0) continue;
      for (std::size_t j = 0; j < size; ++j) product[row + j] += rows[row + k] * square[k * size + j];
    }
  }
  return product;
}

// Row i is what state i becomes in one frame of silence.
std::vector<Wide> step_matrix(const Realization& realization, std::size_t size) {
  std::vector<Wide> matrix(size * size);
  for (std::size_t i = 0; i < size; ++i) {
    Wide input = 0;
    std::size_t k = 0;
    for (const Stage& stage : realization.stages) {
      Wide output = stage.bank.direct * input;
      for (const Section& section : stage.bank.sections) {
        const Vector2 state{i == k ? Wide{1} : 0, i == k + 1 ? Wide{1} : 0};
        const Vector2 next = section.a * state;
        output += section.c.first * state.first + section.c.second * state.second;
        matrix[i * size + k++] = next.first + input;
        matrix[i * size + k++] = next.second;
      }
      input = output;
    }
  }
  return matrix;
}

}  // namespace

ChannelModel::ChannelModel(const ChannelPlans::Entry& entry, std::size_t padding, Padding kind)
    : entry_(&entry), size_(entry.settled.size()), padding_(padding), kind_(kind) {
  const auto narrow = [](Wide value) { return static_cast<double>(value); };
  for (const Stage& stage : entry.realization.stages) {
    stages_.push_back({stage.bank.sections.size(), narrow(stage.bank.direct)});
    for (const auto& [a, c] : stage.bank.sections) {
      sections_.push_back({narrow(a.m00 - 1), narrow(a.m01), narrow(a.m10), narrow(a.m11 - 1),
                           narrow(c.first), narrow(c.second)});
    }
  }
  if (padding > 0 && padding <= most_tabulated_padding) tabulate();
}

double ChannelModel::step(double input, double* state) const {
  const PlainSection* s = sections_.data();
  for (const PlainStage& stage : stages_) {
    double output = stage.direct * input;
    for (const PlainSection* end = s + stage.sections; s != end; ++s, state += 2) {
      const double first = state[0];
      const double second = state[1];
      output += s->c0 * first + s->c1 * second;
      state[0] = first + (input + s->d00 * first + s->d01 * second);
      state[1] = second + (s->d10 * first + s->d11 * second);
    }
    input = output;
  }
  return input;
}

void ChannelModel::settle(double level, double* state) const {
  std::ranges::transform(entry_->settled, state, [level](double unit) { return level * unit; });
}

void ChannelModel::simulate_start(std::span<const double> edge, double* state) const {
  settle(padded(kind_, edge.front(), edge.back()), state);
  for (std::size_t k = edge.size() - 1; k > 0; --k) step(padded(kind_, edge.front(), edge[k]), state);
}

void ChannelModel::simulate_turn(std::span<const double> edge, const double* forward, double* state) const {
  std::copy_n(forward, size_, state);
  std::vector<double> answer(edge.size() - 1);
  for (std::size_t k = 1; k < edge.size(); ++k)
    answer[k - 1] = step(padded(kind_, edge.front(), edge[k]), state);
  settle(answer.back(), state);
  for (std::size_t k = answer.size(); k-- > 0;) step(answer[k], state);
}

void ChannelModel::tabulate() {
  const std::size_t width = round_up(size_, table_block);
  std::vector<double> edge(padding_ + 1);
  std::vector<double> forward(size_);
  start_table_.resize(edge.size() * width);
  samples_table_.resize(edge.size() * width);
  state_table_.resize(size_ * width);
  for (std::size_t k = 0; k < edge.size(); edge[k++] = 0) {
    edge[k] = 1;
    simulate_start(edge, start_table_.data() + k * width);
    simulate_turn(edge, forward.data(), samples_table_.data() + k * width);
  }
  for (std::size_t k = 0; k < size_; forward[k++] = 0) {
    forward[k] = 1;
    simulate_turn(edge, forward.data(), state_table_.data() + k * width);
  }
  if (!state_table_is_sound()) state_table_.clear();
}

// Where a stage's sections cancel, the table's entries are huge, and the output magnifies their rounding
// again. A simulation rounds the samples between the passes instead, which all sections hear alike.
bool ChannelModel::state_table_is_sound() const {
  std::vector<double> edge(padding_ + 1);
  for (std::size_t k = 0; k < edge.size(); ++k) edge[k] = 1 + std::sin(static_cast<double>(k * k));
  PlainState forward;
  PlainState simulated;
  simulate_start(edge, forward.data());
  std::ranges::fill(edge, 0);
  simulate_turn(edge, forward.data(), simulated.data());
  PlainState error;
  std::transform(simulated.data(), simulated.data() + size_, error.data(), std::negate());
  add_rows(state_table_, {forward.data(), size_}, error.data());
  const auto peak_of_decay = [&](PlainState& state) {
    double peak = 0;
    for (std::size_t f = 0; f < 4 * size_; ++f) peak = std::max(peak, std::abs(step(0, state.data())));
    return peak;
  };
  const double db =
      entry_->realization.promised ? std::min(entry_->realization.predicted_snr_db + 20, 250.0) : 250;
  return peak_of_decay(error) <= std::pow(10, -db / 20) * peak_of_decay(simulated);
}

void ChannelModel::add_rows(const std::vector<double>& table, std::span<const double> weights,
                            double* sum) const {
  const std::size_t width = round_up(size_, table_block);
  for (std::size_t first = 0; first < size_; first += table_block) {
    std::array<double, table_block> block{};
    for (std::size_t k = 0; k < weights.size(); ++k) {
      const double* row = &table[k * width + first];
#pragma GCC unroll 8
      for (std::size_t j = 0; j < table_block; ++j) block[j] += weights[k] * row[j];
    }
    for (std::size_t j = 0; j < std::min(table_block, size_ - first); ++j) sum[first + j] += block[j];
  }
}

void ChannelModel::start(std::span<const double> edge, double* state) const {
  if (start_table_.empty() || edge.size() <= padding_) return simulate_start(edge, state);
  std::fill_n(state, size_, 0.0);
  add_rows(start_table_, edge, state);
}

void ChannelModel::turn_from_samples(std::span<const double> edge, double* state) const {
  static constexpr PlainState rest{};
  if (samples_table_.empty() || edge.size() <= padding_) return simulate_turn(edge, rest.data(), state);
  std::fill_n(state, size_, 0.0);
  add_rows(samples_table_, edge, state);
}

void ChannelModel::add_turn_from_state(const double* forward, std::size_t padding, double* state) {
  if (!state_table_.empty() && padding == padding_) return add_rows(state_table_, {forward, size_}, state);
  PlainState part;
  silence_.resize(padding + 1);
  simulate_turn(silence_, forward, part.data());
  for (std::size_t k = 0; k < size_; ++k) state[k] += part[k];
}

const std::vector<Wide>& ChannelModel::squared_step(std::size_t times) {
  if (squares_.empty()) squares_.push_back(step_matrix(entry_->realization, size_));
  while (squares_.size() <= times) squares_.push_back(rows_times(squares_.back(), squares_.back(), size_));
  return squares_[times];
}

void ChannelModel::add_decayed(const double* state, std::size_t frames, double* sum) {
  std::vector<Wide> row(state, state + size_);
  for (std::size_t bit = 0; frames != 0; ++bit, frames /= 2) {
    if (frames % 2 == 1) row = rows_times(row, squared_step(bit), size_);
  }
  for (std::size_t k = 0; k < size_; ++k) sum[k] += static_cast<double>(row[k]);
}

}  // namespace gyre::detail

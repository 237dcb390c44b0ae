#pragma once

#include <algorithm>
#include <deque>
#include <optional>
#include <span>
#include <vector>

#include "input/temporary_file.hpp"

namespace gyre::cli {

// The channels that --keep-channels lists, as in "1,5-8", counted from 0. Rejects a wrong list.
std::vector<std::size_t> parse_channel_list(const std::string& list, std::size_t channels);

// Carries some channels around the filter. Even a filter of gain 1 would not keep every bit, nor a NaN's
// neighbours in zero phase.
template <class T>
class KeptChannels {
 public:
  KeptChannels(std::vector<std::size_t> kept, std::size_t channels, std::size_t decimate)
      : kept_(std::move(kept)), channels_(channels), decimate_(decimate) {}

  // Leaves silence in their place. Frames come in order, and may come again.
  void take_from(std::size_t first_frame, std::span<T> samples) {
    if (kept_.empty()) return;
    batch_.clear();
    for (std::size_t f = 0; f < samples.size() / channels_; ++f) {
      const bool is_next = first_frame + f == taken_frames_;
      for (const std::size_t channel : kept_) {
        T& sample = samples[f * channels_ + channel];
        if (is_next && taken_frames_ % decimate_ == 0) batch_.push_back(sample);
        sample = 0;
      }
      taken_frames_ += is_next ? 1 : 0;
    }
    if (!overflow_ && waiting_.size() * sizeof(T) > most_waiting_bytes) overflow_.emplace();
    if (overflow_) {
      overflow_->append(std::as_bytes(std::span(batch_)));
    } else {
      waiting_.insert(waiting_.end(), batch_.begin(), batch_.end());
    }
  }

  // The next frames of output, with the channels put back. The result lasts until the next call.
  std::span<const T> restored(std::span<const T> samples) {
    if (kept_.empty()) return samples;
    batch_.resize(samples.size() / channels_ * kept_.size());
    const std::size_t held = std::min(batch_.size(), waiting_.size());
    std::copy_n(waiting_.begin(), held, batch_.begin());
    waiting_.erase(waiting_.begin(), waiting_.begin() + static_cast<std::ptrdiff_t>(held));
    if (overflow_) overflow_->take(std::as_writable_bytes(std::span(batch_).subspan(held)));
    output_.assign(samples.begin(), samples.end());
    auto next = batch_.begin();
    for (std::size_t at = 0; at < output_.size(); at += channels_) {
      for (const std::size_t channel : kept_) output_[at + channel] = *next++;
    }
    return output_;
  }

 private:
  // More waits only if the filter reads everything before it writes.
  static constexpr std::size_t most_waiting_bytes = std::size_t{64} << 20U;

  std::vector<std::size_t> kept_;
  std::size_t channels_;
  std::size_t decimate_;
  std::size_t taken_frames_ = 0;
  std::deque<T> waiting_;
  std::optional<TemporaryFile> overflow_;  // What comes after `waiting_`.
  std::vector<T> batch_;
  std::vector<T> output_;
};

}  // namespace gyre::cli

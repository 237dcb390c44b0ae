#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>
#include <vector>

#include "recording/any_view.hpp"

namespace gyre::detail {

// A rectangle of a recording's input, with the few frames on each side that show where its finite stretches
// begin and end. Those are copies, since filtering a neighbour may overwrite them. Beyond them the recording
// has ended, which is treated just as a gap is.
template <class T>
struct Excerpt {
  std::size_t channels() const { return samples.channels(); }
  std::size_t frames() const { return samples.frames(); }

  // For a frame outside `samples`. Those before it have wrapped round.
  std::size_t place_in_margin(std::size_t index) const {
    return std::min(-index - 1, index - frames()) * channels();
  }

  // Frames count from the first of `samples`.
  T at(std::size_t c, std::ptrdiff_t f) const {
    const auto index = static_cast<std::size_t>(f);
    if (index < frames()) return samples.at(c, index);
    const std::vector<T>& margin = f < 0 ? before : after;
    const std::size_t place = place_in_margin(index) + c;
    return place < margin.size() ? margin[place] : std::numeric_limits<T>::quiet_NaN();
  }

  // Up to `most` samples from frame `f` on, in steps of 1 or -1, as far as they are finite.
  std::span<const double> stretch(std::size_t c, std::size_t f, std::ptrdiff_t step, std::size_t most,
                                  std::vector<double>& room) const {
    const auto take = [&](auto sample) {
      if (room.size() < most) room.resize(most);
      std::size_t count = 0;
      for (std::ptrdiff_t offset = 0; count < most; ++count, offset += step) {
        room[count] = sample(offset);
        if (!std::isfinite(room[count])) break;
      }
      return std::span(room).first(count);
    };
    const std::size_t inside = step < 0 ? f + 1 : frames() - f;
    if (samples.is_real() && most <= inside) {
      return take([first = &samples.real()(c, f), stride = samples.real().frame_stride()](auto offset) {
        return first[offset * stride];
      });
    }
    most = std::min(most, inside + (step < 0 ? before : after).size() / channels());
    return take([&](auto offset) { return at(c, static_cast<std::ptrdiff_t>(f) + offset); });
  }

  // The margin that a part of the excerpt has on one side.
  std::vector<T> margin_of(const Region& region, std::ptrdiff_t side, std::size_t margin) const {
    const std::size_t end = region.frame + region.frames;
    margin = std::min(margin, side < 0 ? region.frame + before.size() / channels()
                                       : frames() - end + after.size() / channels());
    std::vector<T> copy(margin * region.channels);
    auto f = static_cast<std::ptrdiff_t>(side < 0 ? region.frame - 1 : end);
    for (T* next = copy.data(); next != copy.data() + copy.size(); f += side, next += region.channels) {
      if (const auto index = static_cast<std::size_t>(f); index < frames()) {
        samples.read_frame(index, region.channel, {next, region.channels});
      } else {
        std::copy_n(&(f < 0 ? before : after)[place_in_margin(index) + region.channel], region.channels,
                    next);
      }
    }
    return copy;
  }

  Excerpt part(const Region& region, std::size_t margin) const {
    return {samples.part(region),
            margin_of(region, -1, margin),
            margin_of(region, 1, margin),
            channel + region.channel,
            frame + region.frame,
            rough_start && region.frame == 0,
            rough_end && region.frame + region.frames == frames()};
  }
  Excerpt part(std::size_t first, std::size_t count, std::size_t margin) const {
    return part({0, channels(), first, count}, margin);
  }

  AnyView<const T> samples;
  // Interleaved, with the nearest frame first.
  std::vector<T> before = {};
  std::vector<T> after = {};
  // Where it lies in the recording.
  std::size_t channel = 0;
  std::size_t frame = 0;
  // The recording is only made to end here, as the filter will have forgotten it. Padding would be wasted.
  bool rough_start = false;
  bool rough_end = false;
};

}  // namespace gyre::detail

#pragma once

#include <algorithm>
#include <cmath>
#include <tuple>
#include <vector>

#include <gyre/buffer_view.hpp>

#include "buffers/route.hpp"
#include "kernels/dispatch.hpp"
#include "kernels/samples.hpp"
#include "kernels/traits.hpp"

namespace gyre::detail {

// Finds where channels enter and leave gaps. It looks for changes, so a dead channel gives it nothing to do.
class GapFinder {
 public:
  struct Change {
    std::size_t frame;
    std::size_t channel;
  };

  explicit GapFinder(Isa isa)
      : first_change_(kernel_for<kernels::SampleKernel<float>>(isa).first_change,
                      kernel_for<kernels::SampleKernel<double>>(isa).first_change) {}

  // The samples from frame `first` to `end` that are finite while the one before is not, or the reverse, in
  // the order of time. `first` is at least 1. The result lasts until the next call.
  template <class T>
  const std::vector<Change>& find(const BufferView<const T>& view, std::size_t first, std::size_t end) {
    const std::size_t channels = view.channels();
    const std::ptrdiff_t stride = view.frame_stride();
    changes_.clear();
    if (is_packed(view)) {
      search(&view(0, first), stride, (end - first) * channels, [&](std::size_t i) {
        return Change{first + i / channels, i % channels};
      });
    } else if (stride == 1) {
      for (std::size_t c = 0; c < channels; ++c)
        search(&view(c, first), stride, end - first, [&](std::size_t i) { return Change{first + i, c}; });
      std::ranges::sort(changes_, {}, &Change::frame);
    } else if (view.channel_stride() == 1 && channels >= kernels::widest_vector) {
      for (std::size_t f = first; f < end; ++f)
        search(&view(0, f), stride, channels, [&](std::size_t c) { return Change{f, c}; });
    } else {
      for (std::size_t f = first; f < end; ++f) {
        for (std::size_t c = 0; c < channels; ++c) {
          if (std::isfinite(view(c, f)) != std::isfinite(view(c, f - 1))) changes_.push_back({f, c});
        }
      }
    }
    return changes_;
  }

 private:
  template <class T>
  using Search = decltype(kernels::SampleKernel<T>::first_change);

  template <class T, class Locate>
  void search(const T* run, std::ptrdiff_t stride, std::size_t count, Locate locate) {
    const Search<T> first_change = std::get<Search<T>>(first_change_);
    for (std::size_t i = 0; (i += first_change(run + i, run + i - stride, count - i)) < count; ++i)
      changes_.push_back(locate(i));
  }

  std::tuple<Search<float>, Search<double>> first_change_;
  std::vector<Change> changes_;
};

}  // namespace gyre::detail

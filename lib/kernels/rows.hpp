#pragma once

#include <cstddef>

namespace gyre::kernels {

// Frames in memory, with adjacent channels adjacent: sample (channel, frame) is data[frame * stride +
// channel].
template <class T>
struct Rows {
  T* data;
  std::ptrdiff_t stride;
};

// Samples that will be wanted next: a stretch of the input and of the output, as long as the present one.
// Fetching them as it goes lets a kernel overlap its work with main memory. Null if they are in the cache.
template <class Sample>
struct Upcoming {
  const Sample* in = nullptr;
  const Sample* out = nullptr;
};

}  // namespace gyre::kernels

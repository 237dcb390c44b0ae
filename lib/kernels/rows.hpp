#pragma once

#include <cstddef>
#include <cstdint>

namespace gyre::kernels {

// Frames in memory, with adjacent channels adjacent: sample (channel, frame) is data[frame * stride +
// channel].
template <class T>
struct Rows {
  T* data;
  std::ptrdiff_t stride;
};

// One full vector of channels whose frames are adjacent.
template <class T>
struct PlanarVector {
  const T* const* in;
  T* const* out;
  std::size_t lead = 0;    // Unless it is 0, the samples that many frames ahead should be fetched.
  bool backwards = false;  // Time starts at the last frame.
};

// Rows of float, or else of 16-bit integers, in which 32768 stands for 1. Byte is std::byte, const or not.
template <class Byte>
struct EitherRows {
  Rows<Byte> bytes;
  bool integers;
};

// Whole vectors of adjacent channels, with integers on one side or both.
struct IntegerVectors {
  EitherRows<const std::byte> in;
  EitherRows<std::byte> out;
  std::size_t band;  // The frames that one vector runs before the next has its turn.
  std::size_t lead;  // As for a PlanarVector.
};

// Samples that will be wanted soon: a stretch of the input and of the output, as long as the present one.
// Fetching them as it goes lets a kernel overlap its work with main memory. They are addresses, not pointers,
// since they may lie past the end of a buffer; fetching those does no harm.
template <class Sample>
class Upcoming {
 public:
  // For samples that are in the cache already.
  Upcoming() = default;
  [[gnu::always_inline]] Upcoming(const Sample* in, const Sample* out)
      : in_(reinterpret_cast<std::uintptr_t>(in)), out_(reinterpret_cast<std::uintptr_t>(out)) {}

  [[gnu::always_inline]] explicit operator bool() const { return in_ != 0; }

  [[gnu::always_inline]] Upcoming after(std::size_t samples) const { return moved(samples * sizeof(Sample)); }
  [[gnu::always_inline]] Upcoming before(std::size_t samples) const {
    return moved(0 - samples * sizeof(Sample));
  }

  // Into L2, and moves on past them.
  template <std::size_t Samples>
  [[gnu::always_inline]] void fetch() {
    constexpr std::size_t bytes = Samples * sizeof(Sample);
#pragma GCC unroll 16
    for (std::size_t line = 0; line < bytes; line += 64) {
      // NOLINTBEGIN(performance-no-int-to-ptr)
      __builtin_prefetch(reinterpret_cast<const void*>(in_ + line), 0, 2);
      __builtin_prefetch(reinterpret_cast<const void*>(out_ + line), 0, 2);
      // NOLINTEND(performance-no-int-to-ptr)
    }
    in_ += bytes;
    out_ += bytes;
  }

 private:
  [[gnu::always_inline]] Upcoming moved(std::uintptr_t bytes) const {
    Upcoming other = *this;
    other.in_ += in_ != 0 ? bytes : 0;
    other.out_ += bytes;
    return other;
  }

  std::uintptr_t in_ = 0;
  std::uintptr_t out_ = 0;
};

// The first line of each of Count rows, from `lead` rows on, into L2.
template <std::size_t Count, class T>
[[gnu::always_inline]] inline void fetch_rows(Rows<T> rows, std::size_t lead) {
  const std::uintptr_t stride = static_cast<std::uintptr_t>(rows.stride) * sizeof(T);
  std::uintptr_t row = reinterpret_cast<std::uintptr_t>(rows.data) + lead * stride;
#pragma GCC unroll 16
  for (std::size_t i = 0; i < Count; ++i, row += stride)
    __builtin_prefetch(reinterpret_cast<const void*>(row), 0, 2);  // NOLINT(performance-no-int-to-ptr)
}

}  // namespace gyre::kernels

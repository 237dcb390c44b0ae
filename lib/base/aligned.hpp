#pragma once

#include <cmath>
#include <cstddef>
#include <new>
#include <span>
#include <vector>

#include "base/division.hpp"

namespace gyre::detail {

inline constexpr std::size_t cache_line = 64;

template <class T>
struct CacheLineAllocator {
  using value_type = T;

  CacheLineAllocator() = default;
  template <class U>
  explicit CacheLineAllocator(const CacheLineAllocator<U>& /*other*/) {}

  T* allocate(std::size_t count) {
    return static_cast<T*>(::operator new (count * sizeof(T), std::align_val_t{cache_line}));
  }
  void deallocate(T* memory, std::size_t /*count*/) {
    ::operator delete (memory, std::align_val_t{cache_line});
  }
  bool operator==(const CacheLineAllocator&) const = default;
};

template <class T>
using AlignedVector = std::vector<T, CacheLineAllocator<T>>;

// Some numbers for each channel, stored [channel / lanes][field][channel % lanes]. `lanes` is a power of two.
template <class T>
class LaneFields {
 public:
  LaneFields() = default;
  LaneFields(std::size_t fields, std::size_t channels, std::size_t lanes)
      : fields_(fields), lanes_(lanes), values_(fields * round_up(channels, lanes)) {}

  T& operator()(std::size_t channel, std::size_t field) { return values_[index(channel, field)]; }
  T operator()(std::size_t channel, std::size_t field) const { return values_[index(channel, field)]; }

  void clear(std::size_t channel) {
    for (std::size_t field = 0; field < fields_; ++field) (*this)(channel, field) = 0;
  }
  bool is_finite(std::size_t channel) const {
    for (std::size_t field = 0; field < fields_; ++field) {
      if (!std::isfinite((*this)(channel, field))) return false;
    }
    return true;
  }

  std::size_t fields() const { return fields_; }
  std::span<T> values() { return values_; }
  std::span<const T> values() const { return values_; }

 private:
  std::size_t index(std::size_t channel, std::size_t field) const {
    const std::size_t lane = channel & (lanes_ - 1);
    return (channel - lane) * fields_ + field * lanes_ + lane;
  }

  std::size_t fields_ = 0;
  std::size_t lanes_ = 1;
  AlignedVector<T> values_;
};

}  // namespace gyre::detail

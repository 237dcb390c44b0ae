#pragma once

#include <gyre/gyre.hpp>

#include "baselines.hpp"
#include "runtime/aligned.hpp"
#include "runtime/dispatch.hpp"

namespace gyre::bench {

// The baseline biquads, with the interface of a Filter, on interleaved buffers.
template <class T>
class Biquads {
 public:
  // `vectors` in flight; 0 is scalar code.
  Biquads(const Design& design, std::size_t channels, Isa isa, std::size_t vectors)
      : kernel_(detail::kernel_for<Baselines<T>>(isa)), sections_(design.sos().size()), vectors_(vectors), state_(2 * sections_ * channels) {
    for (const Design::Row& row : design.sos()) {
      for (const double value : {row[0], row[1], row[2], -row[4], -row[5]}) {
        coefficients_.insert(coefficients_.end(), kernel_.width, static_cast<T>(value));
      }
    }
  }

  void process(BufferView<const T> in, BufferView<T> out) {
    if (vectors_ == 0) {
      kernel_.scalar_biquads(sections_, coefficients_.data(), state_.data(), in.channel(0), out.channel(0), in.channels(), in.frames());
    } else {
      kernel_.simd_biquads(sections_, vectors_, coefficients_.data(), state_.data(), in.channel(0), out.channel(0), in.channels(), in.frames());
    }
  }

 private:
  Baselines<T> kernel_;
  std::size_t sections_;
  std::size_t vectors_;
  detail::AlignedVector<T> coefficients_;
  detail::AlignedVector<T> state_;
};

}  // namespace gyre::bench

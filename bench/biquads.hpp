#pragma once

#include <gyre/gyre.hpp>

#include "base/aligned.hpp"
#include "baselines.hpp"
#include "kernels/dispatch.hpp"

namespace gyre::bench {

// The baseline biquads, with the interface of a Filter, on interleaved buffers.
class Biquads {
 public:
  Biquads(const Design& design, std::size_t channels, Isa isa, std::size_t variant)
      : sections_(design.sos().size()), state_(2 * sections_ * channels) {
    const auto baselines = detail::kernel_for<Baselines>(isa);
    run_ = baselines.biquads.at(variant);
    for (const Design::Row& row : design.sos()) {
      for (const double value : {row[0], row[1], row[2], -row[4], -row[5]}) {
        coefficients_.insert(coefficients_.end(), baselines.width, static_cast<float>(value));
      }
    }
  }

  void process(BufferView<const float> in, BufferView<float> out) {
    run_(sections_, coefficients_.data(), state_.data(), in.channel(0), out.channel(0), in.channels(),
         in.frames());
  }

 private:
  Baselines::Biquads* run_;
  std::size_t sections_;
  detail::AlignedVector<float> coefficients_;
  detail::AlignedVector<float> state_;
};

}  // namespace gyre::bench

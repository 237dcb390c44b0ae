#pragma once

#include <utility>

#include <gyre/gyre.hpp>

#include "base/aligned.hpp"
#include "baselines.hpp"
#include "kernels/dispatch.hpp"
#include "kernels/traits.hpp"

namespace gyre::bench {

// The baseline biquads, with the interface of a Filter, on interleaved buffers.
template <class Real = float>
class Biquads {
 public:
  // One of biquad_variants, or of double_variants.
  Biquads(const Design& design, std::size_t channels, Isa isa, std::size_t variant)
      : Biquads(design, channels, variant_on(isa, variant), kernels::traits_of(isa).width(sizeof(Real))) {}

  static Biquads plain_loop(const Design& design, std::size_t channels, Isa isa) {
    return {design, channels, detail::kernel_for<Baselines>(isa).plain_loop, 1};
  }

  static Biquads ten_fused(const Design& design, std::size_t channels, Isa isa, std::size_t variant) {
    const auto baselines = detail::kernel_for<Baselines>(isa);
    return {design, channels, baselines.ten_biquads.at(variant), baselines.width};
  }

  static Biquads lane_a_section(const Design& design, Isa isa) {
    const auto baselines = detail::kernel_for<Baselines>(isa);
    Biquads biquads(design, baselines.width, baselines.lane_a_section, 1);
    const auto by_section =
        std::exchange(biquads.coefficients_, detail::AlignedVector<Real>(5 * baselines.width));
    for (std::size_t i = 0; i < by_section.size(); ++i)
      biquads.coefficients_.at(i % 5 * baselines.width + i / 5) = by_section[i];
    return biquads;
  }

  void process(BufferView<const float> in, BufferView<float> out) {
    run_(sections_, coefficients_.data(), state_.data(), in.channel(0), out.channel(0), in.channels(),
         in.frames());
  }

 private:
  Biquads(const Design& design, std::size_t channels, Baselines::Biquads<Real>* run, std::size_t copies)
      : run_(run), sections_(design.sos().size()), state_(2 * sections_ * channels) {
    for (const Design::Row& row : design.sos()) {
      for (const double value : {row[0], row[1], row[2], -row[4], -row[5]})
        coefficients_.insert(coefficients_.end(), copies, static_cast<Real>(value));
    }
  }

  static Baselines::Biquads<Real>* variant_on(Isa isa, std::size_t variant) {
    const auto baselines = detail::kernel_for<Baselines>(isa);
    if constexpr (std::is_same_v<Real, float>) {
      return baselines.biquads.at(variant);
    } else {
      return baselines.double_biquads.at(variant);
    }
  }

  Baselines::Biquads<Real>* run_;
  std::size_t sections_;
  detail::AlignedVector<Real> coefficients_;
  detail::AlignedVector<Real> state_;
};

}  // namespace gyre::bench

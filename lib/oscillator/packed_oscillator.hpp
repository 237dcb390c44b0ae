#pragma once

#include <gyre/oscillator_bank.hpp>

#include "base/aligned.hpp"
#include "kernels/oscillator.hpp"

namespace gyre::detail {

// A waveform and the tables of its anti-alias filter, laid out for the kernel. It never changes.
template <class T>
class PackedOscillator {
 public:
  PackedOscillator(const Waveform& waveform, double rate, const OscillatorOptions& options,
                   std::size_t width);
  PackedOscillator(const PackedOscillator&) = delete;
  PackedOscillator& operator=(const PackedOscillator&) = delete;
  ~PackedOscillator() = default;

  const Design filter;
  const double quiet_phase;
  kernels::OscillatorModel<T> model{};
  double delay_samples = 0;

 private:
  void pack_wave(const Waveform& waveform);
  void pack_tables(std::size_t width);

  std::vector<kernels::WaveSegment> segments_;
  AlignedVector<T> runs_;
  AlignedVector<T> powers_;
  AlignedVector<T> frame_;
  AlignedVector<T> strides_;
};

}  // namespace gyre::detail

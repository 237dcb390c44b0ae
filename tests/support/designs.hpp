#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include <gyre/gyre.hpp>

namespace gyre::support {

inline constexpr double rate = 48000;

inline Design e8() { return elliptic(8, 0.5, 80, lowpass(1000), rate); }
inline Design e16() { return elliptic(16, 0.1, 120, lowpass(1000), rate); }
inline Design e6_at_240_hz() { return elliptic(6, 6, 80, lowpass(240), rate); }
inline Design e16_at_8_hz() { return elliptic(16, 1, 80, lowpass(8), rate); }
inline Design spike_band() { return butterworth(3, bandpass(300, 6000), 30000); }
// Its high-pass needs carried state.
inline Design e8_with_dc_blocker() { return butterworth(2, highpass(0.5), rate) * e8(); }
// Its resonance needs double state, and its low-pass does not.
inline Design mixed_precision(double hz = 500) { return eq::peak(hz, 80, 100, rate) * e8(); }

struct NamedDesign {
  std::string name;
  Design design;
};

// Designs that break ordinary implementations.
std::vector<NamedDesign> hard_designs();

// Repeated, real and missing poles, delays and the like.
std::vector<NamedDesign> odd_shapes();

// Any family and band, a chain of EQs, or clusters of poles, with edges from 1e-5 to 0.499 of the rate.
NamedDesign random_design(std::uint64_t seed);

// Enough frames for the bulk of the design's response to arrive, and at least snr_frames.
std::size_t frames_to_measure(const Design& design);

}  // namespace gyre::support

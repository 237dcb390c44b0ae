#pragma once

#include <cmath>
#include <memory>

#include "harness.hpp"

// The equaliser that gyre and its rivals are all given: stereo, with ten peaks an octave apart from 31 Hz.

namespace gyre::bench {

inline constexpr std::size_t band_count = 10;
inline constexpr std::size_t equalizer_frames = 128;

// Every knob moves from one block to the next.
inline EqBand band_at(std::size_t band, std::size_t block = 0) {
  const double turn = static_cast<double>(block % 64) / 640;
  return {EqShape::peak, 31.25 * static_cast<double>(1U << band) * (1 + turn),
          (band % 2 == 0 ? 5 : -4) + turn, 1.4 + turn};
}

inline Design ten_bands() {
  Design design;
  for (std::size_t band = 0; band < band_count; ++band) {
    const EqBand settings = band_at(band);
    design = design * eq::peak(settings.hz, settings.gain_db, settings.q, support::rate);
  }
  return design;
}

// An engine with set() and process(). It is checked while still; and then, if it `moves`, set for each block.
template <class Engine>
Contender equalizing(const std::shared_ptr<Engine>& engine, Layout layout, bool moves) {
  const auto in = std::make_shared<Buffer<float>>(layout, 2, equalizer_frames);
  const auto out = std::make_shared<Buffer<float>>(layout, 2, equalizer_frames);
  const double snr_db = check_filter(*engine, ten_bands(), in->view, out->view);
  return {[=] {
            for (std::size_t block = 0; block < 64; ++block) {
              if constexpr (requires { engine->set(0, EqBand()); }) {
                for (std::size_t band = 0; band < band_count && moves; ++band)
                  engine->set(band, band_at(band, block));
              }
              engine->process(in->view, out->view);
            }
          },
          snr_db};
}

inline Contender gyre_equalizing(Isa isa, bool moves) {
  const auto equalizer =
      std::make_shared<Equalizer<float>>(2, band_count, support::rate, EqualizerOptions{.isa = isa});
  for (std::size_t band = 0; band < band_count; ++band) equalizer->jump(band, band_at(band));
  return equalizing(equalizer, Layout::planar, moves);
}

}  // namespace gyre::bench

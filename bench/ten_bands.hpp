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

inline Design ten_bands(std::size_t block = 0) {
  Design design;
  for (std::size_t band = 0; band < band_count; ++band) {
    const EqBand settings = band_at(band, block);
    design = design * eq::peak(settings.hz, settings.gain_db, settings.q, support::rate);
  }
  return design;
}

// An engine with set() and process(). If it `moves`, it is set for each block, and checked where that ends.
template <class Engine>
Contender equalizing(const std::shared_ptr<Engine>& engine, Layout layout, bool moves) {
  constexpr std::size_t blocks = 64;
  const auto in = std::make_shared<Buffer<float>>(layout, 2, equalizer_frames);
  const auto out = std::make_shared<Buffer<float>>(layout, 2, equalizer_frames);
  const auto work = [=] {
    for (std::size_t block = 0; block < blocks; ++block) {
      if constexpr (requires { engine->set(0, EqBand()); }) {
        for (std::size_t band = 0; band < band_count && moves; ++band)
          engine->set(band, band_at(band, block));
      }
      engine->process(in->view, out->view);
    }
  };
  if (moves) {
    work();
    // A second of silence lets it arrive, and come to rest.
    const Buffer<float> silence(layout, 2, equalizer_frames);
    for (std::size_t i = 0; i < 2 * equalizer_frames; ++i) silence.view(i % 2, i / 2) = 0;
    for (int block = 0; block < 375; ++block) engine->process(silence.view, out->view);
  }
  return {work, check_filter(*engine, ten_bands(moves ? blocks - 1 : 0), in->view, out->view)};
}

inline Contender gyre_equalizing(Isa isa, bool moves) {
  const auto equalizer =
      std::make_shared<Equalizer<float>>(2, band_count, support::rate, EqualizerOptions{.isa = isa});
  for (std::size_t band = 0; band < band_count; ++band) equalizer->jump(band, band_at(band));
  return equalizing(equalizer, Layout::planar, moves);
}

}  // namespace gyre::bench

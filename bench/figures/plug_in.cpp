// The curve and the glide of the plug-in tutorial.
#include <numbers>

#include "curves.hpp"
#include "figures.hpp"
#include "support/designs.hpp"

namespace gyre::bench {
namespace {

using support::rate;

std::string curve_figure() {
  Equalizer<float> equalizer(2, 4, rate);
  equalizer.set(0, {EqShape::highpass, 40});
  equalizer.set(1, {EqShape::peak, 300, -4, 1.5});
  equalizer.set(2, {EqShape::peak, 3000, 6, 1});
  equalizer.set(3, {EqShape::high_shelf, 10000, -3});
  const auto gain = [&](double hz) { return decibels(equalizer.response(hz)); };
  return plot::to_svg({{"Equalizer::response, for four bands",
                        frequency_axis(),
                        {"Gain (dB)", {{-12, 9}}},
                        {over_frequency("", 20, 20000, 400, gain)}}});
}

std::string glide_figure() {
  constexpr std::size_t moves_at = 1020;
  plot::Chart chart{"A low shelf goes from 0 to 12 dB under a 100 Hz tone", {"Time (ms)"}, {"Output"}, {}};
  for (const bool glides : {true, false}) {
    plot::Series& tone = chart.series.emplace_back(plot::Series{glides ? "set" : "jump"});
    for (std::size_t f = 0; f < 4800; ++f) {
      tone.x.push_back(1000 * static_cast<double>(f) / rate);
      tone.y.push_back(0.2 * std::sin(2 * std::numbers::pi * tone.x.back() / 10));
    }
    Equalizer<double> equalizer(1, 1, rate);
    equalizer.jump(0, {EqShape::low_shelf, 1000, 0});
    equalizer.process(std::span(tone.y).first(moves_at));
    const EqBand louder{EqShape::low_shelf, 1000, 12};
    glides ? equalizer.set(0, louder) : equalizer.jump(0, louder);
    equalizer.process(std::span(tone.y).subspan(moves_at));
  }
  return plot::to_svg({chart});
}

}  // namespace

Figures plug_in_figures() { return {{"eq-curve", curve_figure()}, {"eq-glide", glide_figure()}}; }

}  // namespace gyre::bench

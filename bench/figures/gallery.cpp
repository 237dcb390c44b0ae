// The responses of the families, the bands and the EQ shapes.
#include "curves.hpp"
#include "figures.hpp"
#include "support/designs.hpp"

namespace gyre::bench {
namespace {

using support::NamedDesign;
using support::rate;

plot::Chart gains_chart(const std::string& title, const std::vector<NamedDesign>& designs,
                        std::pair<double, double> hz_range, std::pair<double, double> db_range) {
  plot::Chart chart{title, frequency_axis(), {"Gain (dB)", db_range}, {}};
  for (const NamedDesign& named : designs) {
    chart.series.push_back(over_frequency(named.name, hz_range.first, hz_range.second, 600, [&](double hz) {
      return decibels(named.design.response(hz, rate));
    }));
  }
  return chart;
}

std::string families_in_time(const std::vector<NamedDesign>& families) {
  plot::Chart delays{"Group delay", frequency_axis(), {"Delay (ms)", {{0, 5}}}, {}};
  plot::Chart steps{"Step response", {"Time (ms)"}, {"Output"}, {}};
  for (const NamedDesign& family : families) {
    delays.series.push_back(over_frequency(family.name, 100, 1500, 300, [&](double hz) {
      return 1000 * family.design.group_delay_samples(hz, rate) / rate;
    }));
    plot::Series& step =
        steps.series.emplace_back(plot::Series{family.name, {}, std::vector<double>(240, 1)});
    Filter<double>(family.design, 1).process(step.y);
    for (std::size_t f = 0; f < step.y.size(); ++f) step.x.push_back(1000 * static_cast<double>(f) / rate);
  }
  return plot::to_svg({delays, steps});
}

}  // namespace

Figures gallery_figures() {
  const Band band = lowpass(1000);
  const std::vector<NamedDesign> families{{"Butterworth", butterworth(6, band, rate)},
                                          {"Chebyshev I", chebyshev1(6, 1, band, rate)},
                                          {"Chebyshev II", chebyshev2(6, 60, band, rate)},
                                          {"elliptic", elliptic(6, 1, 60, band, rate)},
                                          {"Bessel", bessel(6, band, rate)},
                                          {"Linkwitz-Riley", linkwitz_riley(6, band, rate)}};
  const std::vector<NamedDesign> bands{{"lowpass(100)", butterworth(4, lowpass(100), rate)},
                                       {"highpass(5000)", butterworth(4, highpass(5000), rate)},
                                       {"bandpass(200, 500)", butterworth(4, bandpass(200, 500), rate)},
                                       {"bandstop(1000, 3000)", butterworth(4, bandstop(1000, 3000), rate)}};
  const std::vector<NamedDesign> gains{{"low_shelf", eq::low_shelf(100, 6, 0.707, rate)},
                                       {"peak", eq::peak(1000, 9, 2, rate)},
                                       {"high_shelf", eq::high_shelf(6000, -6, 0.707, rate)}};
  const std::vector<NamedDesign> passes{{"highpass", eq::highpass(60, 2, rate)},
                                        {"bandpass", eq::bandpass(400, 2, rate)},
                                        {"notch", eq::notch(2000, 2, rate)},
                                        {"lowpass", eq::lowpass(8000, 2, rate)}};
  constexpr std::pair audio{20.0, 20000.0};
  return {
      {"families", plot::to_svg({gains_chart("Order 6, at 1 kHz", families, {100, 20000}, {-100, 5}),
                                 gains_chart("The pass band", families, {100, 1200}, {-7, 1})})},
      {"families-in-time", families_in_time(families)},
      {"bands", plot::to_svg({gains_chart("Butterworth, order 4", bands, audio, {-80, 5})})},
      {"eq-shapes", plot::to_svg({gains_chart("Shapes with a gain", gains, audio, {-12, 12}),
                                  gains_chart("Shapes without one, at Q = 2", passes, audio, {-30, 10})})}};
}

}  // namespace gyre::bench

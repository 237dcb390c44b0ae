// Why float biquads fail.
#include <cstdio>

#include "curves.hpp"
#include "figures.hpp"
#include "support/designs.hpp"
#include "support/signals.hpp"

namespace gyre::bench {
namespace {

using support::rate;

std::string snr_figure() {
  const std::vector<float> input = support::noise<float>(support::snr_frames);
  const auto curve = [&](const char* name, auto run) {
    plot::Series series = over_frequency(name, 10, 10000, 24, [&](double hz) {
      const Design design = elliptic(8, 0.5, 80, lowpass(hz), rate);
      return support::snr_db(support::reference(design, input), run(design));
    });
    std::printf("%s: %.0f dB at 10 Hz, %.0f at 100, %.0f at 1000\n", name, series.y[0], series.y[8],
                series.y[16]);
    return series;
  };
  const auto planned = [&](const Design& design) {
    std::vector<float> samples = input;
    Filter<float>(design, 1).process(samples);
    return samples;
  };
  const auto biquads = [&](const Design& design) { return support::run_biquads<float>(design, input); };
  return plot::to_svg({{"An elliptic low-pass of order 8 at 48 kHz, on white noise",
                        {.label = "Cutoff (Hz)", .logarithmic = true},
                        {"SNR (dB)", {{0, 160}}},
                        {curve("Filter<float>", planned), curve("float biquads", biquads)}}});
}

// Every pole near z = 1 that coefficients in steps of 1/64 can give.
std::string pole_grid_figure() {
  constexpr double step = 1.0 / 64;
  std::vector<std::complex<double>> direct;
  std::vector<std::complex<double>> coupled;
  const auto keep = [](std::vector<std::complex<double>>& poles, std::complex<double> pole) {
    if (std::abs(pole) < 1 && pole.real() > 0.5 && pole.imag() > 0 && pole.imag() < 0.2)
      poles.push_back(pole);
  };
  for (int i = 0; i < 128; ++i) {
    for (int k = 0; k < 64; ++k) {
      keep(direct, i * step / 2 + std::sqrt(std::complex(std::pow(i * step / 2, 2) - k * step)));
      keep(coupled, {i * step, k * step});
    }
  }
  const auto chart = [](const char* title, const std::vector<std::complex<double>>& poles) {
    return plot::Chart{title,
                       {"Real part", {{0.5, 1.004}}},
                       {"Imaginary part", {{0, 0.21}}},
                       {plot::points("", poles, plot::Mark::cross)}};
  };
  return plot::to_svg({chart("The poles that a biquad can have, with coefficients in steps of 1/64", direct),
                       chart("The same for the coupled form", coupled)});
}

}  // namespace

Figures rounding_figures() { return {{"snr-by-cutoff", snr_figure()}, {"pole-grids", pole_grid_figure()}}; }

}  // namespace gyre::bench

#include <algorithm>
#include <cmath>
#include <numbers>

#include "design_source.hpp"
#include "messages.hpp"
#include "output_file.hpp"
#include "plot/chart.hpp"

namespace gyre::cli {
namespace {

// Spaced by ratio from below the lowest pole, and at every root, so that no narrow peak or notch is missed.
std::vector<double> frequencies_for(const Design& design, double rate) {
  const double hz_per_radian = rate / (2 * std::numbers::pi);
  double lowest = rate / 200;
  for (const std::complex<double> pole : design.poles())
    lowest = std::min(lowest, std::abs(std::log(pole)) * hz_per_radian / 20);
  lowest = std::max(lowest, 1e-9 * rate);
  std::vector<double> frequencies;
  for (int i = 0; i <= 800; ++i) frequencies.push_back(lowest * std::pow(0.4999 * rate / lowest, i / 800.0));
  for (const auto& roots : {design.poles(), design.zeros()}) {
    for (const std::complex<double> root : roots) {
      for (int offset = -8; offset <= 8; ++offset)
        frequencies.push_back((std::arg(root) + offset * std::abs(1 - std::abs(root)) / 2) * hz_per_radian);
    }
  }
  std::erase_if(frequencies, [&](double hz) { return hz < lowest || hz > 0.4999 * rate; });
  std::ranges::sort(frequencies);
  return frequencies;
}

std::string plot_design(const Design& design, double rate, const std::string& title) {
  plot::Series gain{.x = frequencies_for(design, rate)};
  plot::Series delay = gain;
  for (const double hz : gain.x) gain.y.push_back(20 * std::log10(std::abs(design.response(hz, rate))));
  // A zero that is just off the circle has a huge delay, which would flatten the rest of the chart.
  const double top = std::ranges::max(gain.y);
  const double quietest = (std::isfinite(top) ? std::min(top, 0.0) : 0) - 60;
  for (std::size_t i = 0; i < gain.x.size(); ++i)
    delay.y.push_back(gain.y[i] < quietest ? NAN : design.group_delay_samples(gain.x[i], rate) / rate * 1000);
  const plot::Axis frequency{.label = "Frequency (Hz)", .logarithmic = true};
  const plot::Axis time{"Delay (ms)"};
  return plot::to_svg(
      {{title, frequency, plot::decibel_axis("Gain (dB)", gain.y), {gain}},
       {fmt::format("Group delay, where the gain is above {:.0f} dB", quietest), frequency, time, {delay}},
       plot::z_plane("Poles and zeros",
                     {plot::points("poles", design.poles(), plot::Mark::cross),
                      plot::points("zeros", design.zeros(), plot::Mark::ring)},
                     1.25)});
}

}  // namespace

void run(const DesignCommand& command) {
  require_apart("--plot", command.plot_path, command.design.coefficients_path);
  const Design design = design_for(command.design, command.rate, command.channel);
  const FilterOptions options{.min_snr_db = command.min_snr_db};
  const Plan plan = command.precision == "f64" ? Filter<double>(design, 1, options).plan()
                                               : Filter<float>(design, 1, options).plan();
  if (!command.plot_path.empty()) {
    if (const std::string name = lower_case(command.plot_path);
        name.ends_with(".png") || name.ends_with(".pdf"))
      warn("{} will hold SVG, the only format of --plot", command.plot_path);
    OutputFile file(command.plot_path);
    file.write(plot_design(design, command.rate, describe(command.design, command.rate)));
    file.commit();
  }
  if (OutputFile::descriptor_named(command.plot_path) != Descriptor::standard_output)
    fmt::print("{}", format_sos(design));
  fmt::print(stderr, "{}\n", to_string(plan));
}

}  // namespace gyre::cli

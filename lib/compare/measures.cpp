#include "compare/measures.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <numbers>
#include <numeric>
#include <random>

#include <unsupported/Eigen/FFT>

#include "base/checks.hpp"
#include "base/double_double.hpp"

namespace gyre::detail {
namespace {

using Signal = std::vector<double>;

constexpr std::size_t noise_frames = 480000;
constexpr std::size_t longest_tail = 65536;
constexpr std::size_t plotted_points = 400;
// An output this many times the true one's peak has run away.
constexpr double runaway_ratio = 1e4;

double decibels(double power) { return 10 * std::log10(power); }

double energy_of(std::span<const double> signal) {
  return std::inner_product(signal.begin(), signal.end(), signal.begin(), 0.0);
}

// NaN if any sample is.
double peak_of(std::span<const double> signal) {
  double peak = 0;
  for (const double sample : signal)
    peak = std::abs(sample) <= peak || std::isnan(peak) ? peak : std::abs(sample);
  return peak;
}

Signal true_output(const Design& design, const Signal& input, std::size_t extra_frames) {
  std::vector<Extended> signal(input.begin(), input.end());
  signal.resize(input.size() + extra_frames);
  for (const Design::Row& row : design.sos()) {
    Extended first = 0;
    Extended second = 0;
    for (Extended& sample : signal) {
      const Extended x = sample;
      sample = row[0] * x + first;
      // Long double has no flush to zero, and its subnormals are slow.
      if (std::abs(static_cast<double>(sample)) < 1e-300) sample = 0;
      first = row[1] * x - row[4] * sample + second;
      second = row[2] * x - row[5] * sample;
    }
  }
  Signal output(signal.size());
  std::ranges::transform(signal, output.begin(), [](Extended sample) { return static_cast<double>(sample); });
  return output;
}

Signal noise(double level) {
  std::mt19937 random(1);
  Signal samples(noise_frames);
  for (double& sample : samples)
    sample = std::trunc((static_cast<double>(random() >> 16U) - 32767.5) * level) / 32768;
  return samples;
}

// Long enough to die away, up to a limit that keeps the whole grid to seconds.
std::size_t impulse_length(const Design& design) {
  const double radius = largest_pole_radius(design);
  // In time constants: 40 is far below any rounding, and poles that lie together ring for longer.
  const double frames = (40 + 2 * static_cast<double>(design.order())) / std::max(1 - radius, 1e-9);
  return std::bit_ceil(static_cast<std::size_t>(std::clamp(frames, 8192.0, 262144.0)));
}

// window(t) for t from 0 to 1.
template <class Window>
Signal power_spectrum(Signal signal, Window window) {
  for (std::size_t n = 0; n < signal.size(); ++n)
    signal[n] *= window((static_cast<double>(n) + 0.5) / static_cast<double>(signal.size()));
  std::vector<std::complex<double>> bins;
  Eigen::FFT<double>().fwd(bins, signal);
  Signal power(signal.size() / 2 + 1);
  for (std::size_t k = 0; k < power.size(); ++k) power[k] = std::norm(bins[k]);
  return power;
}

double hann(double t) { return 0.5 - 0.5 * std::cos(2 * std::numbers::pi * t); }

// The top of the highest ripple 20 dB or more down; or, where the response only falls, 100 dB down.
double stop_level(const Signal& power, double peak) {
  double level = 0;
  for (std::size_t k = 0; k < power.size(); ++k) {
    const double beside = std::max(k > 0 ? power[k - 1] : 0, k + 1 < power.size() ? power[k + 1] : 0);
    if (power[k] < 1e-2 * peak && power[k] >= beside) level = std::max(level, power[k]);
  }
  return level > 1e-20 * peak ? level : 1e-10 * peak;
}

}  // namespace

Bench::Bench(const Design& design, std::span<const double> own_input)
    : length_(impulse_length(design)), input_(own_input.begin(), own_input.end()) {
  const auto bad = std::ranges::find_if_not(input_, [](double sample) { return std::isfinite(sample); });
  if (bad != input_.end())
    refuse("frame ", bad - input_.begin(), " of the input is ", *bad, "; give finite samples");
  if (own_input.empty()) input_ = noise(1);
  // The first quarter lets the ringing die.
  const std::size_t tail_frames = 4 * std::min(length_, longest_tail);
  output_ = true_output(design, input_, tail_frames);
  const double loudest = 1.05 * peak_of(output_);
  if (!std::isnormal(loudest * loudest))
    refuse("the true output peaks at ", loudest,
           ", so there is nothing to compare with; check the gain and the input");
  if (own_input.empty() && loudest >= 1) {
    input_ = noise(std::ldexp(1, -std::min(std::ilogb(loudest) + 1, 10)));
    output_ = true_output(design, input_, tail_frames);
  }
  tail_.assign(output_.begin() + std::ssize(input_), output_.end());
  output_.resize(input_.size());

  impulse_response_ = true_output(design, {1}, length_ - 1);
  power_ = power_response(impulse_response_);
  peak_power_ = peak_of(power_);
  stop_level_ = stop_level(power_, peak_power_);

  // The bulk of the response holds 99% of its energy.
  std::size_t bulk = length_;
  for (double left = 0.01 * energy_of(impulse_response_); bulk > 32 && left > 0; --bulk)
    left -= std::norm(impulse_response_[bulk - 1]);
  for (std::size_t frame = 0; frame < bulk; frame += bulk / (2 * plotted_points) + 1)
    plotted_frames_.push_back(frame);
  for (std::size_t i = 0; i <= plotted_points; ++i) {
    const auto bin = static_cast<std::size_t>(
        std::round(2 * std::pow(static_cast<double>(length_) / 4, static_cast<double>(i) / plotted_points)));
    if (plotted_bins_.empty() || bin > plotted_bins_.back()) plotted_bins_.push_back(bin);
  }
}

// A response that is still ringing at the end is faded out, the true one and the measured ones alike. The
// fade leaves 1 and reaches 0 very flatly, so that it leaks little.
Signal Bench::power_response(Signal impulse_response) {
  return power_spectrum(std::move(impulse_response),
                        [](double t) { return t < 0.5 ? 1 : 1 - std::norm(1 - std::norm(hann(t))); });
}

Signal Bench::at_plotted_bins(const Signal& power) const {
  Signal levels(plotted_bins_.size());
  std::ranges::transform(plotted_bins_, levels.begin(),
                         [&](std::size_t bin) { return decibels(power[bin]); });
  return levels;
}

Signal Bench::at_plotted_frames(const Signal& impulse_response) const {
  Signal samples(plotted_frames_.size());
  std::ranges::transform(plotted_frames_, samples.begin(),
                         [&](std::size_t frame) { return impulse_response[frame]; });
  return samples;
}

Signal Bench::error_spectrum(const Signal& output) const {
  const std::size_t frames = std::min(length_, output.size());
  Signal error(length_);
  for (std::size_t n = 0, at = output.size() - frames; n < frames; ++n, ++at) {
    error[n] =
        (output[at] - output_[at]) * hann((static_cast<double>(n) + 0.5) / static_cast<double>(frames));
  }
  const Signal power = power_spectrum(error, [](double /*t*/) { return 1; });
  constexpr double hann_mean_square = 0.375;
  const double input_power =
      hann_mean_square * static_cast<double>(frames) * energy_of(input_) / static_cast<double>(input_.size());
  Signal levels;
  for (const std::size_t bin : plotted_bins_) {
    // The mean over a few per cent either side.
    const std::size_t reach = bin / 24 + 2;
    const std::span<const double> band =
        std::span(power).subspan(bin - reach, std::min(2 * reach + 1, power.size() - bin + reach));
    levels.push_back(decibels(std::accumulate(band.begin(), band.end(), 0.0) /
                              static_cast<double>(band.size()) / input_power));
  }
  return levels;
}

double Bench::stopband_floor_db(const Signal& power) const {
  double highest = not_a_number;
  for (std::size_t k = 0; k < power.size(); ++k) {
    if (power_[k] <= stop_level_) highest = std::fmax(highest, power[k]);
  }
  return decibels(highest / peak_power_);
}

// What is left at the end, if it has stopped shrinking and is well above what is left of the true output.
double Bench::limit_cycle(const Signal& tail) const {
  const std::size_t quarter = tail.size() / 4;
  const double last = peak_of(std::span(tail).last(quarter));
  const bool steady = last >= 0.9 * peak_of(std::span(tail).subspan(quarter, quarter));
  return std::isnan(last) || (steady && last > 10 * peak_of(std::span(tail_).last(quarter)) + 1e-30) ? last
                                                                                                     : 0;
}

void Bench::describe(Comparison& comparison, double rate) const {
  for (const std::size_t bin : plotted_bins_)
    comparison.frequencies_hz.push_back(static_cast<double>(bin) * rate / static_cast<double>(length_));
  comparison.magnitude_db = at_plotted_bins(power_);
  comparison.stopband_floor_db = stopband_floor_db(power_);
  comparison.impulse_frames = plotted_frames_;
  comparison.impulse_response = at_plotted_frames(impulse_response_);
}

// Half of full scale, which every format holds exactly. Headroom is fitted to the input alone, so where that
// saturates, the impulse is halved until it does not. NaN if none fits.
Signal Bench::impulse_response_of(Simulator& filter, double runaway) const {
  for (int bits = 1; bits < 32; ++bits) {
    const double height = std::ldexp(1, -bits);
    const std::uint64_t before = filter.saturations();
    filter.reset();
    Signal response(length_);
    response[0] = height;
    filter.run(response, runaway);
    if (filter.saturations() != before) continue;
    if (bits > 1 && peak_of(response) == 0) break;
    for (double& sample : response) sample /= height;
    return response;
  }
  return Signal(length_, not_a_number);
}

void Bench::measure(Simulator& filter, ComparisonCell& cell) const {
  const double runaway =
      runaway_ratio * std::max({peak_of(output_), peak_of(input_), peak_of(impulse_response_)});
  Signal output = input_;
  filter.run(output, runaway);
  filter.describe(cell);
  Signal tail(tail_.size());
  filter.run(tail, runaway);
  const Signal impulse_response = impulse_response_of(filter, runaway);

  for (const std::complex<double> pole : cell.poles)
    cell.pole_radius = std::max(cell.pole_radius, std::abs(pole));
  const double error = std::transform_reduce(output.begin(), output.end(), output_.begin(), 0.0, std::plus{},
                                             [](double a, double b) { return (a - b) * (a - b); });
  cell.snr_db = decibels(energy_of(output_) / error);
  cell.diverged = std::isnan(error) || cell.pole_radius > 1 + 1e-9;
  cell.limit_cycle = limit_cycle(tail);
  cell.impulse_response = at_plotted_frames(impulse_response);
  cell.error_spectrum_db =
      std::isnan(error) ? Signal(plotted_bins_.size(), not_a_number) : error_spectrum(output);

  const Signal power = std::isnan(impulse_response.back()) ? Signal(power_.size(), not_a_number)
                                                           : power_response(impulse_response);
  cell.magnitude_db = at_plotted_bins(power);
  cell.stopband_floor_db = stopband_floor_db(power);
  Signal changes;
  for (std::size_t k = 0; k < power.size(); ++k) {
    if (power_[k] >= 0.1 * peak_power_) changes.push_back(decibels(power[k] / power_[k]));
  }
  cell.passband_error_db = peak_of(changes);
}

}  // namespace gyre::detail

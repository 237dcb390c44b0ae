#include "support/aliasing.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include <unsupported/Eigen/FFT>

namespace gyre::support {
namespace {

constexpr double masked_bins = 12;

// libc++ has no special functions.
double bessel_i0(double x) {
  double sum = 1;
  double root = 1;
  for (int k = 1; root * root > 1e-17 * sum; ++k) {
    root *= x / (2 * k);
    sum += root * root;
  }
  return sum;
}

std::vector<double> kaiser_window() {
  std::vector<double> window(alias_window);
  for (std::size_t n = 0; n < window.size(); ++n) {
    const double x = 2.0 * static_cast<double>(n) / (alias_window - 1) - 1;
    window[n] = bessel_i0(20 * std::sqrt(1 - x * x));
  }
  return window;
}

}  // namespace

std::vector<double> power_spectrum(const std::vector<float>& samples) {
  static const std::vector<double> window = kaiser_window();
  std::vector<double> windowed(alias_window);
  std::transform(window.begin(), window.end(), samples.end() - alias_window, windowed.begin(),
                 std::multiplies{});
  std::vector<std::complex<double>> bins;
  Eigen::FFT<double>().fwd(bins, windowed);
  const double scale =
      4 / (alias_window * std::inner_product(window.begin(), window.end(), window.begin(), 0.0));
  std::vector<double> power(alias_window / 2);
  for (std::size_t k = 0; k < power.size(); ++k) power[k] = scale * std::norm(bins[k]);
  return power;
}

double power_near(const std::vector<double>& spectrum, double hz, double rate) {
  const auto first = spectrum.begin() + std::lround(hz / rate * alias_window - masked_bins);
  return std::accumulate(first, first + 2 * static_cast<int>(masked_bins) + 1, 0.0);
}

AliasLevel alias_level(const std::vector<double>& spectrum, double fundamental_hz, double rate,
                       double limit_hz) {
  const double spacing = fundamental_hz / rate * alias_window;
  struct {
    double strongest = 0;
    double total = 0;
  } harmonics, aliases;
  for (auto k = static_cast<std::size_t>(masked_bins) + 1;
       k <= static_cast<std::size_t>(limit_hz / rate * alias_window); ++k) {
    const auto bin = static_cast<double>(k);
    auto& kind =
        std::abs(bin - std::round(std::round(bin / spacing) * spacing)) <= masked_bins ? harmonics : aliases;
    const double power = spectrum[k];
    kind = {std::max(kind.strongest, power), kind.total + power};
  }
  return {10 * std::log10(aliases.strongest / harmonics.strongest),
          10 * std::log10(aliases.total / harmonics.total)};
}

}  // namespace gyre::support

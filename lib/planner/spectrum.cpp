#include "planner/spectrum.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace gyre::detail {
namespace {

using Complex = std::complex<double>;

constexpr double pi = std::numbers::pi;

double squared_distance(double x, double y, Complex root) {
  return (x - root.real()) * (x - root.real()) + (y - root.imag()) * (y - root.imag());
}

}  // namespace

Grid::Grid(std::span<const Factor> factors) {
  std::vector<Complex> poles;
  for (const Factor& factor : factors) {
    poles.emplace_back(factor.poles[0]);
    if (factor.poles[0].imag() == 0) poles.emplace_back(factor.poles[1]);
  }
  const auto add = [&](double radians, double width) {
    angle.push_back(radians);
    cosine.push_back(std::cos(radians));
    sine.push_back(std::sin(radians));
    weight.push_back(width / pi);
  };
  add(0, 0);
  // The response is smooth over the distance to the nearest pole; n poles together narrow that by sqrt(n).
  for (double start = 0; start < pi;) {
    const double x = std::cos(start);
    const double y = std::sin(start);
    double crowding = 4;
    for (const Complex pole : poles) {
      crowding += 1 / (squared_distance(x, y, pole) + unit_circle_tolerance * unit_circle_tolerance);
    }
    const double end = std::min(pi, start + 0.5 / std::sqrt(crowding));
    add((start + end) / 2, end - start);
    start = end;
  }
}

std::size_t Grid::index_from(double radians) const {
  return std::min(size() - 1,
                  static_cast<std::size_t>(std::ranges::lower_bound(angle, radians) - angle.begin()));
}

Curve log_power(const Factor& factor, const Grid& grid) {
  // The floor stands in for a root that lies exactly on a grid point.
  constexpr double least = 1e-32;
  Curve power(grid.size(), 1);
  const auto apply = [&](Root root, bool divide) {
    const Complex at(root);
    // A pole on the circle has no finite peak to scale by, so it is given one.
    const double floor = divide && std::abs(at) >= 1 - unit_circle_tolerance ? 1e-4 : least;
    for (std::size_t i = 0; i < grid.size(); ++i) {
      const double term = squared_distance(grid.cosine[i], grid.sine[i], at) + floor;
      power[i] *= divide ? 1 / term : term;
    }
  };
  for (std::size_t i = 0; i < factor.zero_count; ++i) apply(factor.zeros[i], false);
  for (const Root pole : factor.poles) apply(pole, true);
  for (double& value : power) value = std::log2(value);
  return power;
}

void add_to(Curve& sum, const Curve& term, double sign) {
  for (std::size_t i = 0; i < sum.size(); ++i) sum[i] += sign * term[i];
}

Curve relative_power(const Curve& log, double floor) {
  const double top = peak(log);
  Curve power(log.size());
  for (std::size_t i = 0; i < log.size(); ++i) power[i] = std::exp2(std::max(log[i] - top, floor));
  return power;
}

double peak(const Curve& curve) { return *std::ranges::max_element(curve); }

double dot(const Curve& a, const Curve& b) {
  return std::transform_reduce(a.begin(), a.end(), b.begin(), 0.0);
}

Curve weighted(Curve curve, const Grid& grid) {
  for (std::size_t i = 0; i < curve.size(); ++i) curve[i] *= grid.weight[i];
  return curve;
}

}  // namespace gyre::detail

// From a StateSpace to a Design.
#include <gyre/state_space.hpp>

#include <optional>

#include "base/checks.hpp"
#include "design/from_roots.hpp"
#include "design/limits.hpp"
#include "state_space/pencil.hpp"
#include "state_space/wide_system.hpp"

namespace gyre {
namespace {

using detail::Reading;
using detail::Root;
using detail::Roots;
using detail::Wide;
using detail::WideSystem;

WideSystem one_path(const StateSpace& system, std::size_t input, std::size_t output) {
  Matrix<double> b(system.states(), 1);
  Matrix<double> c(1, system.states());
  for (std::size_t i = 0; i < system.states(); ++i) {
    b(i, 0) = system.b()(i, input);
    c(0, i) = system.c()(output, i);
  }
  return WideSystem(StateSpace(system.a(), b, c, {{system.d()(output, input)}}));
}

// [A b; c d], with its last column and its last row scaled to about 1, which moves no zero.
Matrix<Wide> system_matrix(const WideSystem& path) {
  const std::size_t n = path.a.rows();
  Wide input = 0;
  for (const Wide entry : path.b.values()) input = std::max(input, std::abs(entry));
  input = detail::nearest_power_of_two(input == 0 ? 1 : input);
  Wide output = std::abs(path.d(0, 0)) / input;
  for (const Wide entry : path.c.values()) output = std::max(output, std::abs(entry));
  output = detail::nearest_power_of_two(output);
  Matrix<Wide> matrix(n + 1, n + 1);
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t j = 0; j < n; ++j) matrix(i, j) = path.a(i, j);
    matrix(i, n) = path.b(i, 0) / input;
    matrix(n, i) = path.c(0, i) / output;
  }
  matrix(n, n) = path.d(0, 0) / input / output;
  return matrix;
}

Matrix<Wide> balanced_in_place(const Matrix<Wide>& matrix) {
  detail::Coordinates coordinates = detail::balanced_coordinates(matrix);
  std::ranges::sort(coordinates.order);
  return coordinates.applied_to(matrix);
}

struct Numerator {
  Roots zeros;
  Wide gain;
  double error;
};

// The zeros fix the response up to a gain, which is read where the response is largest beyond doubt.
std::optional<Numerator> fit_numerator(std::optional<Roots> zeros, const Roots& poles, const Roots& points,
                                       const std::vector<Reading>& wanted) {
  if (!zeros) return {};
  std::ranges::sort(*zeros, {}, [](Root zero) { return std::abs(zero); });
  while (detail::degree(*zeros) > detail::degree(poles)) zeros->pop_back();
  std::vector<Reading> found = detail::read_at(points, [&](Root z) {
    return Reading{detail::monic_value(*zeros, z) / detail::monic_value(poles, z)};
  });
  const auto loudness = [](const Reading& reading) {
    return reading.is_known() ? std::abs(reading.value) : 0;
  };
  const auto loudest =
      static_cast<std::size_t>(std::ranges::max_element(wanted, {}, loudness) - wanted.begin());
  const Wide gain = (wanted[loudest].value / found[loudest].value).real();
  for (Reading& reading : found) reading.value *= gain;
  return Numerator{*zeros, gain, detail::Mismatch(wanted, found, detail::Rounding::counted).error};
}

}  // namespace

Design to_design(const StateSpace& system, std::size_t input, std::size_t output) {
  detail::require_index("input", input, system.inputs());
  detail::require_index("output", output, system.outputs());
  detail::require_pole_count(system.states());
  const WideSystem path = one_path(system, input, output);
  const Roots poles = path.poles();
  const bool is_barely_outside =
      std::ranges::all_of(poles, [](Root pole) { return std::abs(pole) < 1.001_w; });
  detail::require_stable(
      poles, is_barely_outside
                 ? "rounding scatters repeated poles on the circle, so start from sections in series"
                 : "a continuous system needs bilinear() first");

  const Roots points = detail::system_probes(poles);
  std::vector<Reading> wanted = path.read_at(points);
  for (Reading& reading : wanted) reading.doubt *= detail::wide_work;
  if (std::ranges::all_of(wanted,
                          [](const Reading& reading) { return std::abs(reading.value) <= reading.doubt; }))
    return detail::design_from_roots({}, {}, {0, 0});

  // No one scaling of the states suits every system.
  const std::array pencils{system_matrix(path.in(path.even_coordinates(points))),
                           balanced_in_place(system_matrix(path)), system_matrix(path)};
  std::optional<Numerator> best;
  using enum detail::PencilMethod;
  for (const detail::PencilMethod method : {qz, by_last_entry, about_one, about_minus_one, random_qz}) {
    for (const Matrix<Wide>& pencil : pencils) {
      if (best && best->error < (method == random_qz ? 1e-7 : 1e-11)) break;
      const std::optional<Numerator> fitted =
          fit_numerator(detail::pencil_roots(pencil, method), poles, points, wanted);
      if (fitted && std::isfinite(fitted->gain) && (!best || fitted->error < best->error)) best = fitted;
    }
  }
  if (!best) detail::refuse("the search for zeros did not converge; start from a better conditioned form");
  detail::Gain gain;
  gain.multiply(best->gain);
  Design design = detail::design_from_roots(best->zeros, poles, gain);
  detail::Mismatch(wanted, detail::read_at(points, design), detail::Rounding::excused)
      .require_small("the sections found for the system", "start from a better conditioned form");
  return design;
}

}  // namespace gyre

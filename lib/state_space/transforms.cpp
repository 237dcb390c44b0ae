// The same system in other states, or in discrete time.
#include <gyre/state_space.hpp>

#include <numbers>

#include "state_space/dense.hpp"
#include "state_space/wide_system.hpp"

namespace gyre {
namespace {

using detail::refuse;
using detail::Root;
using detail::times;
using detail::Wide;
using detail::WideSystem;

// A transform may scale its rows and its columns at will, so they are levelled in turn for the elimination.
Matrix<Wide> inverse_of_transform(Matrix<Wide> w) {
  const std::size_t n = w.rows();
  std::vector<Wide> rows(n, 1);
  std::vector<Wide> columns(n, 1);
  for (std::size_t sweep = 0; sweep < 32; ++sweep) {
    const bool by_rows = sweep % 2 == 1;
    for (std::size_t i = 0; i < n; ++i) {
      Wide sum = 0;
      for (std::size_t k = 0; k < n; ++k) sum += std::abs(by_rows ? w(i, k) * columns[k] : w(k, i) * rows[k]);
      (by_rows ? rows : columns)[i] = sum == 0 ? 1 : 1 / sum;
    }
  }
  std::ranges::transform(rows, rows.begin(), detail::nearest_power_of_two);
  for (std::size_t k = 0; k < n * n; ++k) w.values()[k] *= rows[k / n];
  Matrix<Wide> inverse =
      detail::checked_inverse(w, "the transform is singular; give one whose rows are independent");
  for (std::size_t k = 0; k < n * n; ++k) inverse.values()[k] *= rows[k % n];
  return inverse;
}

// Of the rows from `first` to `end`.
Wide norm_of_rows(const Matrix<Wide>& matrix, std::size_t first, std::size_t end) {
  Wide norm = 0;
  for (std::size_t k = first * matrix.columns(); k < end * matrix.columns(); ++k)
    norm = std::hypot(norm, matrix.values()[k]);
  return norm;
}

// (alpha - A)^-1.
Matrix<Wide> resolvent_at(const Matrix<Wide>& a, double alpha) {
  const detail::Coordinates coordinates = detail::balanced_coordinates(a);
  Matrix<Wide> shifted = coordinates.applied_to(a);
  for (Wide& entry : shifted.values()) entry = -entry;
  for (std::size_t i = 0; i < a.rows(); ++i) shifted(i, i) += alpha;
  const Matrix<Wide> inverse = detail::checked_inverse(
      shifted,
      detail::join("the system has a pole at s = ", alpha, ", which maps to infinity; use another rate"));
  for (std::size_t i = 0; i < a.rows(); ++i) {
    for (std::size_t j = 0; j < a.rows(); ++j) {
      const std::size_t row = coordinates.order[i];
      const std::size_t column = coordinates.order[j];
      shifted(row, column) = inverse(i, j) * coordinates.scale[row] / coordinates.scale[column];
    }
  }
  return shifted;
}

// The trapezoidal system's gain is (z + 1) C (z - A)^-1 B + D, and must be the continuous one's at the warped
// s.
void require_warped_response(const WideSystem& continuous, const StateSpace& trapezoidal, Wide alpha) {
  detail::Roots poles = continuous.poles();
  for (Root& pole : poles) pole = (alpha + pole) / (alpha - pole);
  const detail::Roots points = detail::system_probes(poles);
  detail::Roots warped = points;
  for (Root& point : warped) point = alpha * (point - 1.0_w) / (point + 1.0_w);

  WideSystem states_alone(trapezoidal);
  std::ranges::fill(states_alone.d.values(), 0);
  std::vector<detail::Reading> found = states_alone.read_at(points);
  const std::span<const Wide> direct = continuous.d.values();
  for (std::size_t k = 0; k < found.size(); ++k) {
    const Root both = points[k / direct.size()] + 1.0_w;
    found[k] = {found[k].value * both + direct[k % direct.size()], found[k].doubt * detail::size_of(both)};
  }
  const detail::Mismatch mismatch(continuous.read_at(warped), found, detail::Rounding::excused);
  if (mismatch.peak > 0)
    mismatch.require_small("the discrete system", "start from a better conditioned form, or lower the rate");
}

}  // namespace

StateSpace similarity(const StateSpace& system, const Matrix<double>& transform) {
  detail::require_shape("the transform", transform, system.states(), system.states());
  const WideSystem given(system);
  const Matrix<Wide> w = detail::converted<Wide>(transform);
  const Matrix<Wide> inverse = inverse_of_transform(w);
  WideSystem moved = given;
  moved.a = times(times(w, given.a), inverse);
  moved.b = times(w, given.b);
  moved.c = times(given.c, inverse);
  StateSpace result = moved.rounded();

  const detail::Roots points = detail::probes_in_any_time(given.poles());
  const detail::Mismatch mismatch(given.read_at(points), WideSystem(result).read_at(points),
                                  detail::Rounding::counted);
  if (mismatch.peak > 0)
    mismatch.require_small("the transformed system", "give a transform that is further from singular");
  return result;
}

StateSpace match_norms(const StateSpace& system, std::span<const std::size_t> block_sizes) {
  const std::array whole{system.states()};
  if (block_sizes.empty()) block_sizes = whole;
  const WideSystem given(system);
  const Matrix<Wide> heard = detail::transposed(given.c);
  detail::Coordinates coordinates(given.a);
  std::ranges::sort(coordinates.order);
  std::size_t first = 0;
  for (const std::size_t size : block_sizes) {
    if (size > system.states() - first)
      refuse("the blocks hold more than the system's ", system.states(), " states");
    const std::size_t end = first + size;
    const Wide scale =
        std::sqrt(norm_of_rows(given.b, first, end)) / std::sqrt(norm_of_rows(heard, first, end));
    // A block that is not driven, or not heard, has nothing to match.
    for (; first < end; ++first) coordinates.scale[first] = std::isnormal(scale) ? scale : 1;
  }
  if (first != system.states())
    refuse("the blocks hold ", first, " states; they must hold all ", system.states());
  return given.in(coordinates).rounded();
}

StateSpace TrapezoidalSystem::standard_form() const {
  WideSystem s(StateSpace(a, b, c, d));
  const Matrix<Wide> direct = times(s.c, s.b);
  for (std::size_t i = 0; i < direct.rows(); ++i) detail::add_row(s.d, i, 1.0_w, direct, i);
  Matrix<Wide> twice = s.a;
  for (std::size_t i = 0; i < twice.rows(); ++i) twice(i, i) += 1;
  s.b = times(twice, s.b);
  return s.rounded();
}

TrapezoidalSystem bilinear(const StateSpace& continuous, double rate, std::optional<double> prewarp_hz) {
  detail::require_positive("the sample rate", rate);
  double alpha = 2 * rate;
  if (prewarp_hz) {
    detail::require_frequency("prewarp_hz", *prewarp_hz, rate);
    alpha = 2 * std::numbers::pi * *prewarp_hz / std::tan(std::numbers::pi * *prewarp_hz / rate);
  }
  const WideSystem given(continuous);
  WideSystem discrete = given;
  // (alpha - A)^-1 (alpha + A) is 2 alpha (alpha - A)^-1 - I, in which nothing off the diagonal cancels.
  discrete.a = resolvent_at(given.a, alpha);
  discrete.b = times(discrete.a, given.b);
  for (Wide& entry : discrete.a.values()) entry *= 2 * Wide{alpha};
  for (std::size_t i = 0; i < continuous.states(); ++i) discrete.a(i, i) -= 1;
  const StateSpace result = discrete.rounded();
  require_warped_response(given, result, alpha);
  return {result.a(), result.b(), result.c(), result.d()};
}

}  // namespace gyre

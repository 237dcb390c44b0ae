// StateSpace itself, and the ways to connect and transform one.
#include <gyre/state_space.hpp>

#include <numbers>

#include "buffers/view_checks.hpp"
#include "design/complex_solve.hpp"
#include "design/eigenvalues.hpp"
#include "state_space/dense.hpp"

namespace gyre {

using detail::Dense;
using detail::DenseSystem;
using detail::Index;
using detail::product;
using detail::refuse;
using detail::system_of;

StateSpace::StateSpace(Matrix<double> a, Matrix<double> b, Matrix<double> c, Matrix<double> d)
    : a_(std::move(a)), b_(std::move(b)), c_(std::move(c)), d_(std::move(d)) {
  if (d_.values().empty())
    refuse("D is ", d_.rows(), " x ", d_.columns(), "; a system needs an input and an output");
  if (states() == 0 && b_.values().empty() && c_.values().empty()) {
    b_ = Matrix<double>(0, inputs());
    c_ = Matrix<double>(outputs(), 0);
  }
  detail::require_shape("A", a_, states(), states());
  detail::require_shape("B", b_, states(), inputs());
  detail::require_shape("C", c_, outputs(), states());
  detail::require_shape("D", d_, outputs(), inputs());
}

std::vector<std::complex<double>> StateSpace::poles() const {
  const std::vector<detail::Wide> entries(a_.values().begin(), a_.values().end());
  return detail::with_conjugates(detail::eigenvalues(entries, states()));
}

Matrix<std::complex<double>> StateSpace::transfer(std::complex<double> point) const {
  detail::require_finite("the point", std::abs(point));
  const DenseSystem s(*this);
  Eigen::MatrixXcd gain = s.d;
  if (states() > 0) {
    Eigen::MatrixXcd shifted = -s.a;
    shifted.diagonal().array() += point;
    gain += s.c.lazyProduct(detail::solve_complex(shifted, s.b));
  }
  if (!gain.allFinite()) refuse("the system has a pole at ", point, ", so its gain there is infinite");
  return detail::plain(gain);
}

Matrix<std::complex<double>> StateSpace::response(double hz, double rate) const {
  detail::require_finite("the frequency", hz);
  detail::require_positive("the sample rate", rate);
  return transfer(std::polar(1.0, 2 * std::numbers::pi * hz / rate));
}

void StateSpace::simulate(const BufferView<const double>& in, const BufferView<double>& out,
                          std::span<double> state) const {
  detail::require_view("the input", in, inputs(), in.frames());
  detail::require_view("the output", out, outputs(), in.frames());
  if (!state.empty() && state.size() != states())
    refuse("the state has ", state.size(), " numbers; it must have ", states());
  const DenseSystem s(*this);
  Eigen::VectorXd q = Eigen::VectorXd::Zero(s.a.rows());
  std::ranges::copy(state, q.data());
  Eigen::VectorXd x(s.d.cols());
  for (std::size_t f = 0; f < in.frames(); ++f) {
    for (std::size_t c = 0; c < inputs(); ++c) x[static_cast<Index>(c)] = in(c, f);
    const Eigen::VectorXd y = s.c * q + s.d * x;
    q = (s.a * q + s.b * x).eval();
    for (std::size_t c = 0; c < outputs(); ++c) out(c, f) = y[static_cast<Index>(c)];
  }
  std::copy_n(q.data(), state.size(), state.begin());
}

namespace {

// [top_left top_right; 0 bottom_right], with its inputs stacked and its outputs side by side.
StateSpace assemble(const DenseSystem& upper, const DenseSystem& lower, const Dense& coupling,
                    const Dense& d) {
  const Index first = upper.a.rows();
  const Index second = lower.a.rows();
  Dense a = Dense::Zero(first + second, first + second);
  Dense b(first + second, d.cols());
  Dense c(d.rows(), first + second);
  a.topLeftCorner(first, first) = upper.a;
  a.topRightCorner(first, second) = coupling;
  a.bottomRightCorner(second, second) = lower.a;
  b.topRows(first) = upper.b;
  b.bottomRows(second) = lower.b;
  c.leftCols(first) = upper.c;
  c.rightCols(second) = lower.c;
  return system_of(a, b, c, d);
}

}  // namespace

StateSpace series(const StateSpace& first, const StateSpace& second) {
  if (first.outputs() != second.inputs()) {
    refuse("the first system has ", first.outputs(), " outputs, but the second has ", second.inputs(),
           " inputs; they must be equal");
  }
  DenseSystem early(first);
  DenseSystem late(second);
  const Dense coupling = product(late.b, early.c);
  late.b = product(late.b, early.d);
  early.c = product(late.d, early.c);
  return assemble(late, early, coupling, product(late.d, early.d));
}

StateSpace parallel(const StateSpace& first, const StateSpace& second) {
  detail::require_shape("the second system's D", second.d(), first.outputs(), first.inputs());
  const DenseSystem upper(first);
  const DenseSystem lower(second);
  return assemble(upper, lower, Dense::Zero(upper.a.rows(), lower.a.rows()), upper.d + lower.d);
}

StateSpace similarity(const StateSpace& system, const Matrix<double>& transform) {
  detail::require_shape("the transform", transform, system.states(), system.states());
  const DenseSystem s(system);
  const Dense w = detail::dense(transform);
  const Dense inverse =
      detail::checked_inverse(w, "the transform is singular; give one whose rows are independent");
  return system_of(product(w, s.a, inverse), product(w, s.b), product(s.c, inverse), s.d);
}

StateSpace match_norms(const StateSpace& system, std::span<const std::size_t> block_sizes) {
  const std::array whole{system.states()};
  if (block_sizes.empty()) block_sizes = whole;
  DenseSystem s(system);
  Index first = 0;
  for (const std::size_t size : block_sizes) {
    if (size > system.states() - static_cast<std::size_t>(first))
      refuse("the blocks hold more than the system's ", system.states(), " states");
    const auto count = static_cast<Index>(size);
    const double scale = std::sqrt(s.c.middleCols(first, count).norm() / s.b.middleRows(first, count).norm());
    // A block that is not driven, or not heard, has nothing to match.
    if (std::isnormal(scale)) {
      const Dense own = s.a.block(first, first, count, count);
      s.a.middleRows(first, count) *= scale;
      s.a.middleCols(first, count) /= scale;
      s.a.block(first, first, count, count) = own;
      s.b.middleRows(first, count) *= scale;
      s.c.middleCols(first, count) /= scale;
    }
    first += count;
  }
  if (first != s.a.rows()) refuse("the blocks hold ", first, " states; they must hold all ", system.states());
  return system_of(s.a, s.b, s.c, s.d);
}

StateSpace TrapezoidalSystem::standard_form() const {
  const DenseSystem s(StateSpace(a, b, c, d));
  return system_of(s.a, product(s.a, s.b) + s.b, s.c, product(s.c, s.b) + s.d);
}

TrapezoidalSystem bilinear(const StateSpace& continuous, double rate, std::optional<double> prewarp_hz) {
  detail::require_positive("the sample rate", rate);
  double alpha = 2 * rate;
  if (prewarp_hz) {
    detail::require_frequency("prewarp_hz", *prewarp_hz, rate);
    alpha = 2 * std::numbers::pi * *prewarp_hz / std::tan(std::numbers::pi * *prewarp_hz / rate);
  }
  const DenseSystem s(continuous);
  const Dense identity = Dense::Identity(s.a.rows(), s.a.rows());
  const Dense inverse = detail::checked_inverse(
      alpha * identity - s.a,
      detail::join("the system has a pole at s = ", alpha, ", which maps to infinity; use another rate"));
  return {detail::plain(Dense(identity + 2 * product(inverse, s.a))), detail::plain(product(inverse, s.b)),
          continuous.c(), continuous.d()};
}

}  // namespace gyre

// StateSpace itself, and the ways to connect two.
#include <gyre/state_space.hpp>

#include <numbers>

#include "buffers/view_checks.hpp"
#include "state_space/dense.hpp"
#include "state_space/wide_system.hpp"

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
  return detail::with_conjugates(detail::WideSystem(*this).poles());
}

Matrix<std::complex<double>> StateSpace::transfer(std::complex<double> point) const {
  detail::require_finite("the point", std::abs(point));
  const std::vector<detail::Reading> readings = detail::WideSystem(*this).read_at({detail::Root(point)});
  Matrix<std::complex<double>> gain(outputs(), inputs());
  for (std::size_t k = 0; k < readings.size(); ++k) {
    gain.values()[k] = std::complex<double>(readings[k].value);
    if (!std::isfinite(std::abs(gain.values()[k])))
      refuse("the system has a pole at ", point, ", or a gain there that is beyond the range of double");
  }
  return gain;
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

}  // namespace gyre

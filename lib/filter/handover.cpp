// Least squares over frequency: each state is a filter of the input, so the new ones are fitted as sums of
// the old. For the input spectrum assumed, the fit is never worse than starting from rest.
#include "filter/handover.hpp"

#include <Eigen/Cholesky>

#include "planner/spectrum.hpp"

namespace gyre::detail {
namespace {

using Complex = std::complex<double>;

void add_poles(const Realization& realization, std::vector<Factor>& factors) {
  for (const Stage& stage : realization.stages) {
    for (const Section& s : stage.bank.sections) {
      const Wide height = std::sqrt(-s.a.m01);
      factors.push_back(
          {.poles = {Root(s.a.m00, height), Root(s.a.m11, -height)}, .zeros = {}, .zero_count = 0});
    }
  }
}

// An offset, pink noise and white noise: between them, most of what people filter.
double assumed_power(const Grid& grid, std::size_t i) {
  return i == 0 ? 1 : grid.weight[i] * (1 + 1 / (grid.angle[i] + 1e-5));
}

// A column for each state, and rows for the real and imaginary parts of its response at each frequency.
Eigen::MatrixXd state_responses(const Realization& realization, const Grid& grid) {
  Eigen::Index states = 0;
  for (const Stage& stage : realization.stages) states += 2 * std::ssize(stage.bank.sections);
  Eigen::MatrixXd responses(2 * static_cast<Eigen::Index>(grid.size()), states);
  for (std::size_t i = 0; i < grid.size(); ++i) {
    // Just outside the circle, so that an integrator's response is finite.
    const Complex z = Complex(grid.cosine[i], grid.sine[i]) * (1 + 1e-12);
    Complex input = std::sqrt(assumed_power(grid, i));
    const auto row = static_cast<Eigen::Index>(2 * i);
    Eigen::Index column = 0;
    for (const Stage& stage : realization.stages) {
      Complex output = static_cast<double>(stage.bank.direct) * input;
      for (const Section& s : stage.bank.sections) {
        const Complex shifted = z - static_cast<double>(s.a.m11);
        const Complex second =
            input / ((z - static_cast<double>(s.a.m00)) * shifted - static_cast<double>(s.a.m01));
        const Complex first = shifted * second;
        responses.block<2, 2>(row, column) << first.real(), second.real(), first.imag(), second.imag();
        output += static_cast<double>(s.c.first) * first + static_cast<double>(s.c.second) * second;
        column += 2;
      }
      input = output;
    }
  }
  return responses;
}

}  // namespace

std::vector<double> handover_matrix(const Realization& from, const Realization& to) {
  std::vector<Factor> poles;
  add_poles(from, poles);
  add_poles(to, poles);
  const Grid grid(poles);
  Eigen::MatrixXd known = state_responses(from, grid);
  const Eigen::MatrixXd wanted = state_responses(to, grid);
  std::vector<double> matrix(static_cast<std::size_t>(known.cols() * wanted.cols()));
  if (matrix.empty()) return matrix;

  const Eigen::VectorXd scale = known.colwise().norm().cwiseMax(1e-150).cwiseInverse().transpose();
  known *= scale.asDiagonal();
  Eigen::MatrixXd gram = known.transpose() * known;
  // The old states carry rounding noise, which the fit must not amplify.
  gram.diagonal().array() += 1e-10;
  const Eigen::MatrixXd overlap = known.transpose() * wanted;
  Eigen::Map<Eigen::MatrixXd> transposed(matrix.data(), known.cols(), wanted.cols());
  transposed = scale.asDiagonal() * gram.llt().solve(overlap);
  if (!transposed.allFinite()) transposed.setZero();
  return matrix;
}

}  // namespace gyre::detail

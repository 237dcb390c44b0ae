// Built with -march=native, so this Eigen aligns and frees memory differently from the library's.
#include <cmath>

#include <Eigen/Core>

#include <gyre/gyre.hpp>

int main() try {
  const gyre::Design design = gyre::bessel(8, gyre::lowpass(1000), 48000);
  const gyre::StateSpace system = gyre::block_diagonalize(gyre::coupled_cascade_form(design)).system;
  const auto size = static_cast<Eigen::Index>(system.states());
  Eigen::MatrixXd a = Eigen::Map<const Eigen::MatrixXd>(system.a().values().data(), size, size);
  a = (a * a).eval();

  double squares = 0;
  for (const std::complex<double> pole : design.poles()) squares += (pole * pole).real();
  return std::abs(a.trace() - squares) < 1e-9 ? 0 : 1;
} catch (const std::exception&) {
  return 1;
}

#include "design/jacobi.hpp"

#include <cmath>
#include <vector>

namespace gyre::detail {
namespace {

// Every iteration here converges quadratically, so this covers the whole range of Wide.
constexpr int most_steps = 32;

Wide arithmetic_geometric_mean(Wide a, Wide b) {
  for (int step = 0; step < most_steps; ++step) {
    const Wide mean = (a + b) / 2;
    b = std::sqrt(a * b);
    a = mean;
  }
  return a;
}

// Landen's falling moduli, down to where the elliptic functions are circular.
std::vector<Wide> landen_sequence(Modulus modulus) {
  std::vector<Wide> sequence;
  for (int step = 0; step < most_steps && modulus.k > 1e-60_w; ++step) {
    const Wide root = modulus.k / (1 + modulus.complement);
    modulus = {root * root, 2 * std::sqrt(modulus.complement) / (1 + modulus.complement)};
    sequence.push_back(modulus.k);
  }
  return sequence;
}

}  // namespace

Modulus Modulus::of(Wide k) { return {k, std::sqrt((1 - k) * (1 + k))}; }

Modulus Modulus::from_period_ratio(Wide ratio) {
  // Theta series, in whichever nome is below exp(-pi).
  const bool swapped = ratio < 1;
  const Wide nome = std::exp(-wide_pi * (swapped ? 1 / ratio : ratio));
  Wide theta2 = 0;
  Wide theta3 = -1;
  Wide theta4 = -1;
  for (int n = 0; n < 6; ++n) {
    theta2 += 2 * std::pow(nome, (n + 0.5_w) * (n + 0.5_w));
    theta3 += 2 * std::pow(nome, n * n);
    theta4 += (n % 2 == 0 ? 2 : -2) * std::pow(nome, n * n);
  }
  const Wide small = theta2 * theta2 / (theta3 * theta3);
  const Wide large = theta4 * theta4 / (theta3 * theta3);
  return swapped ? Modulus{large, small} : Modulus{small, large};
}

Wide Modulus::period_ratio() const {
  return arithmetic_geometric_mean(1, complement) / arithmetic_geometric_mean(1, k);
}

Root Modulus::cd(Root u) const {
  const std::vector<Wide> sequence = landen_sequence(*this);
  Root value = std::cos(u * (wide_pi / 2));
  for (auto step = sequence.rbegin(); step != sequence.rend(); ++step) {
    value = (1 + *step) * value / (1.0_w + *step * value * value);
  }
  return value;
}

Wide Modulus::imaginary_arcsn(Wide y) const {
  Wide previous = k;
  for (const Wide next : landen_sequence(*this)) {
    y = 2 * y / ((1 + next) * (1 + std::hypot(1.0_w, previous * y)));
    previous = next;
  }
  return 2 / wide_pi * std::asinh(y);
}

}  // namespace gyre::detail

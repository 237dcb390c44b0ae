#include "design/prototypes.hpp"

#include <cmath>

#include "design/jacobi.hpp"

namespace gyre::detail {
namespace {

// Where root `index` lies on its quarter period: 0 is the band edge, and 1 the real axis.
Wide position(int index, int order) { return Wide(2 * index + 1) / order; }

template <class PoleAt>
Roots place_poles(int order, PoleAt pole_at) {
  Roots poles;
  for (int i = 0; i < order / 2; ++i) poles.push_back(pole_at(position(i, order)));
  if (order % 2 == 1) poles.emplace_back(pole_at(1).real());
  return poles;
}

Roots poles_on_ellipse(int order, Wide width, Wide height) {
  return place_poles(order, [&](Wide u) {
    return Root(-width * std::sin(u * wide_pi / 2), height * std::cos(u * wide_pi / 2));
  });
}

Roots chebyshev_poles(int order, Wide epsilon) {
  const Wide spread = std::asinh(1 / epsilon) / order;
  return poles_on_ellipse(order, std::sinh(spread), std::cosh(spread));
}

// An even order starts at the bottom of a ripple.
Wide rippled_dc_gain(int order, Wide epsilon) { return order % 2 == 0 ? 1 / std::hypot(1.0_w, epsilon) : 1; }

}  // namespace

Wide ripple_factor(double db) { return std::sqrt(std::expm1(db * std::numbers::ln10_v<Wide> / 10)); }

Prototype butterworth_prototype(int order) { return {{}, poles_on_ellipse(order, 1, 1)}; }

Prototype chebyshev1_prototype(int order, double ripple_db) {
  const Wide epsilon = ripple_factor(ripple_db);
  return {{}, chebyshev_poles(order, epsilon), rippled_dc_gain(order, epsilon)};
}

Prototype chebyshev2_prototype(int order, double attenuation_db) {
  Prototype prototype{{}, chebyshev_poles(order, 1 / ripple_factor(attenuation_db))};
  for (Root& pole : prototype.poles) pole /= std::norm(pole);
  for (int i = 0; i < order / 2; ++i)
    prototype.zeros.emplace_back(0, 1 / std::cos(position(i, order) * wide_pi / 2));
  return prototype;
}

Prototype elliptic_prototype(int order, double ripple_db, double attenuation_db) {
  const Wide epsilon = ripple_factor(ripple_db);
  const Modulus discrimination = Modulus::of(epsilon / ripple_factor(attenuation_db));
  const Modulus selectivity = Modulus::from_period_ratio(discrimination.period_ratio() / order);
  const Wide damping = discrimination.imaginary_arcsn(1 / epsilon) / order;

  Prototype prototype{{},
                      place_poles(order,
                                  [&](Wide u) {
                                    return Root(0, 1) * selectivity.cd({u, -damping});
                                  }),
                      rippled_dc_gain(order, epsilon)};
  for (int i = 0; i < order / 2; ++i) {
    prototype.zeros.emplace_back(0, 1 / (selectivity.k * selectivity.cd(position(i, order)).real()));
  }
  return prototype;
}

}  // namespace gyre::detail

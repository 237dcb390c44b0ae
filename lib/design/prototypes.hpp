#pragma once

#include <gyre/families.hpp>

#include "design/factors.hpp"

namespace gyre::detail {

// An analogue low-pass with its edge at 1 rad/s. The poles run from the sharpest to the most damped.
struct Prototype {
  Roots zeros;
  Roots poles;
  Wide dc_gain = 1;
};

// The epsilon for which 1 + epsilon^2 is a loss of `db`.
Wide ripple_factor(double db);

Prototype butterworth_prototype(int order);
Prototype chebyshev1_prototype(int order, double ripple_db);
Prototype chebyshev2_prototype(int order, double attenuation_db);
Prototype elliptic_prototype(int order, double ripple_db, double attenuation_db);
Prototype bessel_prototype(int order, BesselNorm norm);

}  // namespace gyre::detail

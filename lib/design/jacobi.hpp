#pragma once

#include "design/factors.hpp"

// Jacobi elliptic functions, as far as elliptic filters need them. The standard library has only the
// integrals.

namespace gyre::detail {

// Both k and sqrt(1 - k^2): sharp filters have k so near 1 that one cannot be recovered from the other.
struct Modulus {
  Wide k;
  Wide complement;

  static Modulus of(Wide k);
  // The modulus whose period_ratio() is `ratio`.
  static Modulus from_period_ratio(Wide ratio);

  // K'(k) / K(k).
  Wide period_ratio() const;
  // cd(u K, k).
  Root cd(Root u) const;
  // The v for which sn(j v K, k) = j y.
  Wide imaginary_arcsn(Wide y) const;
};

}  // namespace gyre::detail

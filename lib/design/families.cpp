#include <gyre/families.hpp>

#include "base/checks.hpp"
#include "design/bands.hpp"
#include "design/limits.hpp"
#include "design/prototypes.hpp"

namespace gyre {
namespace {

void require_shape(int order, Band band, double rate) {
  if (order < 1) detail::refuse("the order is ", order, "; give 1 or more");
  detail::require_pole_count(static_cast<std::size_t>(order) * (detail::has_two_edges(band) ? 2 : 1));
  detail::require_band(band, rate);
}

}  // namespace

Design butterworth(int order, Band band, double rate) {
  require_shape(order, band, rate);
  return detail::digitize(detail::butterworth_prototype(order), band, rate);
}

Design chebyshev1(int order, double ripple_db, Band band, double rate) {
  require_shape(order, band, rate);
  detail::require_loss("ripple_db", ripple_db);
  return detail::digitize(detail::chebyshev1_prototype(order, ripple_db), band, rate);
}

Design chebyshev2(int order, double attenuation_db, Band band, double rate) {
  require_shape(order, band, rate);
  detail::require_loss("attenuation_db", attenuation_db);
  return detail::digitize(detail::chebyshev2_prototype(order, attenuation_db), band, rate);
}

Design elliptic(int order, double ripple_db, double attenuation_db, Band band, double rate) {
  require_shape(order, band, rate);
  detail::require_losses(ripple_db, attenuation_db);
  return detail::digitize(detail::elliptic_prototype(order, ripple_db, attenuation_db), band, rate);
}

Design bessel(int order, Band band, double rate, BesselNorm norm) {
  require_shape(order, band, rate);
  return detail::digitize(detail::bessel_prototype(order, norm), band, rate);
}

Design linkwitz_riley(int order, Band band, double rate) {
  require_shape(order, band, rate);
  if (order % 2 != 0)
    detail::refuse("the order is ", order, ", but a Linkwitz-Riley filter's is even; give ", order + 1);
  const Design half = butterworth(order / 2, band, rate);
  return half * half;
}

}  // namespace gyre

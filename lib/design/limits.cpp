#include "design/limits.hpp"

namespace gyre::detail {

void require_loss(std::string_view name, double db) {
  constexpr double most_db = 1000;
  require_positive(name, db);
  if (db > most_db) refuse(name, " is ", db, "; give at most ", most_db);
}

void require_losses(double ripple_db, double attenuation_db) {
  require_loss("ripple_db", ripple_db);
  require_loss("attenuation_db", attenuation_db);
  if (attenuation_db <= ripple_db) {
    refuse("attenuation_db is ", attenuation_db, ", which is not above ripple_db, ", ripple_db,
           "; are they swapped?");
  }
}

void require_pole_count(std::size_t poles) {
  if (poles > max_poles) {
    refuse("the design has ", poles, " poles, and the limit is ", max_poles,
           "; lower the order, or run it as several filters in series");
  }
}

}  // namespace gyre::detail

#include "design/multiply_out.hpp"

#include "design/response_check.hpp"
#include "design/running_order.hpp"

namespace gyre::detail {

std::array<std::vector<Wide>, 2> polynomials(const Design& design) {
  std::array<std::vector<Wide>, 2> both;
  for (std::size_t side = 0; side < 2; ++side) {
    std::vector<Wide>& p = both[side];
    p.resize(design.order() + 1);
    p[0] = 1;
    // In a poor order, the partial products of a comb dwarf the whole, and their rounding is all that is
    // left.
    std::vector<Design::Row> halves;
    for (const Design::Row& row : design.sos())
      halves.push_back({row[3 * side], row[3 * side + 1], row[3 * side + 2], 1, 0, 0});
    for (const std::size_t next : running_order(halves, probes({}, p.size())).rows) {
      const Design::Row& c = halves[next];
      for (std::size_t k = p.size(); k-- > 0;)
        p[k] = c[0] * p[k] + (k > 0 ? c[1] * p[k - 1] : 0) + (k > 1 ? c[2] * p[k - 2] : 0);
    }
  }
  return both;
}

}  // namespace gyre::detail

#include "planner/look_ahead.hpp"

#include <cmath>

#include "support/testing.hpp"

namespace gyre::detail {
namespace {

// Complex poles near 1, -1 and j; two real poles; a double pole; and two at the origin.
std::vector<Matrix2> state_matrices() {
  return {{0.999_w, -1e-5_w, 1, 0.999_w}, {-0.98_w, -1e-3_w, 1, -0.98_w}, {0.05_w, -0.9_w, 1, 0.05_w},
          {0.2_w, 0, 1, 0.9_w},           {0.7_w, 0, 1, 0.7_w},           {0, 0, 1, 0}};
}

TEST(LookAhead, OneLongStepIsThatManySingleOnes) {
  constexpr std::size_t longest = 16;
  const std::vector<double> x = support::noise<double>(longest);
  const Vector2 start{0.3_w, -0.8_w};
  for (const Matrix2& a : state_matrices()) {
    const Bank bank{{{a, {0.4_w, -1.1_w}}}, 0.25_w};
    const Section& section = bank.sections[0];
    const LookAhead table = look_ahead(section, longest);
    const std::vector<Wide> h = impulse_response(bank, longest);
    Vector2 q = start;
    for (std::size_t n = 0; n < longest; ++n) {
      Wide y_error = table.outputs[n].first * start.first + table.outputs[n].second * start.second -
                     (section.c.first * q.first + section.c.second * q.second + bank.direct * x[n]);
      q = {a.m00 * q.first + a.m01 * q.second + x[n], a.m10 * q.first + a.m11 * q.second};
      const Step& step = table.steps[n];
      Vector2 leap = step.increment * start;
      leap = {leap.first + step.anchor * start.first, leap.second + step.anchor * start.second};
      for (std::size_t j = 0; j <= n; ++j) {
        y_error += h[n - j] * x[j];
        leap = {leap.first + table.inputs[n - j].first * x[j],
                leap.second + table.inputs[n - j].second * x[j]};
      }
      EXPECT_LT(std::abs(y_error) + std::abs(leap.first - q.first) + std::abs(leap.second - q.second),
                1e-12_w)
          << n;
    }
  }
}

TEST(LookAhead, AnchorsLeaveTheLeastToRound) {
  const std::array<Wide, 6> anchors{1, -1, 0, 1, 1, 0};
  for (std::size_t i = 0; i < anchors.size(); ++i) {
    const LookAhead table = look_ahead({state_matrices()[i], {}}, 4);
    EXPECT_EQ(table.steps[0].anchor, anchors[i]) << i;
    // The lane kernel takes these for granted.
    EXPECT_TRUE(table.steps[1].anchor == 1 && table.steps[3].anchor == 1) << i;
    EXPECT_TRUE(table.inputs[1].second == 1 && table.steps[0].increment.m10 == 1) << i;
  }
}

}  // namespace
}  // namespace gyre::detail

#include "planner/cost_model.hpp"

#include "kernels/traits.hpp"
#include "support/testing.hpp"

namespace gyre::detail {
namespace {

TEST(CostModel, CountsTheLaneKernelsOperations) {
  const std::vector<Plan::Stage> four{{4, Precision::f32}};
  const std::vector<Plan::Stage> widened{{4, Precision::f64}};
  EXPECT_EQ(CostModel(Precision::f32, 64, Isa::avx512).cost(four), 4 * (3 + 4 * 4.75));
  EXPECT_EQ(CostModel(Precision::f32, 64, Isa::avx2).cost(widened), 8 * (8 + 2 * (3 + 4 * 4.75)));
}

// The walker's room on the stack rests on this.
TEST(CostModel, RunsOnlyAFewLeftOverChannelsAlongTime) {
  for (const Isa isa : {Isa::scalar, Isa::sse2, Isa::avx2, Isa::avx512, Isa::neon}) {
    for (std::size_t channels = 1; channels <= 33; ++channels) {
      for (const std::size_t sections : {0U, 1U, 8U, 128U}) {
        const CostModel costs(Precision::f32, channels, isa);
        const std::size_t along_time =
            costs.time_channels(std::vector<Plan::Stage>{{sections, Precision::f32}});
        EXPECT_LE(along_time, kernels::most_time_channels(costs.width));
        EXPECT_TRUE(along_time == 0 ||
                    (along_time == channels % costs.width && costs.longest_step() >= costs.width));
        EXPECT_TRUE(channels > 1 || along_time == (isa == Isa::scalar ? 0U : 1U));
      }
    }
  }
}

}  // namespace
}  // namespace gyre::detail

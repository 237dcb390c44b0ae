#include "base/checks.hpp"

#include "base/precondition.hpp"
#include "support/testing.hpp"

namespace gyre::detail {
namespace {

TEST(Messages, WriteEachKindOfNumberInFull) {
  EXPECT_EQ(join("a ", std::string("b "), -7, " ", ~std::uint64_t{0}), "a b -7 18446744073709551615");
  EXPECT_EQ(join(0.1, " ", 48000.0, " ", 1e-9, " ", std::complex(1.5, -2.0)), "0.1 48000 1e-09 1.5 - 2j");
}

TEST(Preconditions, StopTheProgramAndNameThemselves) {
  const std::size_t frames = support::noise<float>(600).size();
  EXPECT_DEATH(GYRE_EXPECTS(frames <= 512), "expects frames <= 512");
}

}  // namespace
}  // namespace gyre::detail

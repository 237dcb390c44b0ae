#include "recording/definition.hpp"

namespace gyre::support {
namespace {

ON_EVERY_ISA(DirectForms);

// The difference equation. A state is what the past would add to the next outputs, before their feedback.
std::vector<double> by_difference_equation(const std::vector<double>& b, const std::vector<double>& a,
                                           const std::vector<double>& x, std::vector<double>& state) {
  std::vector<long double> y(state.begin(), state.end());
  y.resize(x.size() + state.size());
  for (std::size_t n = 0; n < x.size(); ++n) {
    for (std::size_t k = 0; k < b.size(); ++k) y[n + k] += b[k] * x[n] / a[0];
    for (std::size_t k = 1; k < a.size(); ++k) y[n + k] -= a[k] * y[n] / a[0];
  }
  state.assign(y.data() + x.size(), y.data() + y.size());
  return {y.data(), y.data() + x.size()};
}

TEST_P(DirectForms, FollowTheDifferenceEquationFromAnyState) {
  using Terms = std::vector<double>;
  for (const auto& [b, a] : {std::pair<Terms, Terms>{{3}, {2}},
                             {{1}, {1, -1}},
                             {{1, 2, 3}, {2, -1, 0.5}},
                             {noise<double>(7), {1, 0.2, 0.1, -0.3}},
                             {noise<double>(257), {4}}}) {
    const DirectForm form = DirectForm::from_ba(b, a, GetParam());
    for (const auto& [channels, frames] : {std::array{1UL, 1100UL}, {3, 5}, {17, 600}}) {
      for (int layout = 0; layout < LaidOut<float>::layouts; ++layout) {
        LaidOut<float> in(layout, channels, frames);
        const LaidOut<double> out((layout + 1) % LaidOut<float>::layouts, channels, frames);
        LaidOut<double> state(layout, channels, form.state_size());
        for (std::size_t c = 0; c < channels; ++c) {
          in.fill(c, noise<float>(frames, c));
          state.fill(c, noise<double>(form.state_size(), c + 99));
        }
        form.process(in.view, out.view, state.view);
        for (const std::size_t c : {std::size_t{0}, std::size_t{channels} - 1}) {
          const std::vector<float> x = noise<float>(frames, c);
          Terms last = noise<double>(form.state_size(), c + 99);
          const Terms expected = by_difference_equation(b, a, {x.begin(), x.end()}, last);
          ASSERT_THAT(channel_of(out.view, c), testing::Pointwise(testing::DoubleNear(1e-11), expected));
          ASSERT_THAT(channel_of(state.view, c), testing::Pointwise(testing::DoubleNear(1e-11), last));
        }
        EXPECT_TRUE(out.guards_are_intact());
      }
    }
  }
}

TEST_P(DirectForms, GiveZeroPhaseInPlaceWithEveryPadding) {
  const DirectForm form = DirectForm::from_sos(e8().sos(), GetParam());
  for (const Padding padding : {Padding::odd, Padding::even, Padding::constant}) {
    for (const auto& [channels, frames] : {std::array{1UL, 27UL}, {9, 0}, {18, 699}}) {
      const std::vector<float> input = noise<float>(700);
      LaidOut<float> samples(static_cast<int>(padding), channels, input.size());
      for (std::size_t c = 0; c < channels; ++c) samples.fill(c, input);
      form.process_zero_phase(samples.view, samples.view, padding, frames);
      const std::vector<double> expected =
          by_definition(e8(), input, {.zero_phase = true, .padding_frames = frames, .padding_kind = padding});
      EXPECT_GE(snr_db(expected, channel_of(samples.view, channels - 1)), 135);
    }
  }
}

TEST_P(DirectForms, ForgetANanOnlyWithoutFeedback) {
  for (const std::size_t channels : {1U, 8U}) {
    for (const std::vector<double>& a : {std::vector{1.0}, {1.0, 0.0}}) {
      std::vector<double> samples(20 * channels, 1);
      samples[5 * channels] = NAN;
      DirectForm::from_ba(std::array{1.0, 0.0, 1.0}, a, GetParam())
          .process(frames_of(samples, channels), frames_of(samples, channels));
      EXPECT_EQ(std::ranges::count_if(samples, [](double y) { return std::isnan(y); }),
                a.size() == 1 ? 3 : 15);
    }
  }
}

TEST(DirectFormCalls, RefuseWhatTheyCannotRun) {
  const auto all_pole = [](const std::vector<double>& a) { return DirectForm::from_ba(std::array{1.0}, a); };
  EXPECT_REFUSED(all_pole({}), "empty");
  EXPECT_REFUSED(all_pole({0, 1}), "a0 is 0");
  EXPECT_REFUSED(all_pole({1, NAN}), "a coefficient");
  EXPECT_REFUSED(all_pole(std::vector<double>(258, 1)), "257 states");
  for (const std::vector<double>& a : {std::vector{1, -1.00001}, {1, -3, 1}, {1, 0, 0, 0.6, 0.6}})
    EXPECT_REFUSED(all_pole(a), "unstable");
  EXPECT_FALSE(all_pole({1, -1.9, 0.9}).settles());
  std::vector<double> x(4);
  EXPECT_REFUSED(all_pole({1, -2, 1}).process_zero_phase(frames_of(x), frames_of(x), Padding::odd, 0),
                 "z = 1");
  EXPECT_REFUSED(all_pole({1, 0.5}).process_zero_phase(frames_of(x), frames_of(x), Padding::odd, 4),
                 "more than the padding");
  EXPECT_REFUSED(all_pole({1, 0.5}).process(frames_of(x), frames_of(x), frames_of(x)),
                 "the state has 4 frames");
}

}  // namespace
}  // namespace gyre::support

// Resets, steady starts and saved states, while a retune waits.
#include "support/testing.hpp"

namespace gyre::support {
namespace {

class WaitingRetune : public testing::Test {
 protected:
  static constexpr std::size_t channels = 3;

  WaitingRetune() {
    played(filter);
    before = filter;
    filter.retune(next, 150);
  }

  std::vector<float> played(Filter<float>& any) const { return processed(any, input, channels); }

  const std::vector<float> input = noise<float>(channels * 100);
  const BufferView<const float> view = interleaved(input.data(), channels, 100);
  const Design next = butterworth(4, lowpass(100), rate);
  Filter<float> filter{eq::peak(1000, 24, 1, rate), channels};
  Filter<float> before = filter;
  Filter<float> fresh{next, channels};
  FilterState state;
};

TEST_F(WaitingRetune, IsTakenUpByAReset) {
  filter.reset();
  EXPECT_FALSE(filter.is_retuning());
  EXPECT_EQ(to_string(filter.plan()), to_string(fresh.plan()));
  EXPECT_EQ(played(filter), played(fresh));
}

TEST_F(WaitingRetune, IsTakenUpEvenBehindAFade) {
  played(filter);
  filter.retune(e8(), 150);
  filter.reset();
  EXPECT_FALSE(filter.is_retuning());
  Filter<float> latest(e8(), channels);
  EXPECT_EQ(played(filter), played(latest));
}

TEST_F(WaitingRetune, IsTakenUpByASteadyStart) {
  filter.start_steady(view);
  fresh.start_steady(view);
  EXPECT_FALSE(filter.is_retuning());
  EXPECT_EQ(played(filter), played(fresh));
}

TEST_F(WaitingRetune, GoesOnWaitingIfItHasNoSteadyState) {
  const Design integrator = design_from_numbers({0.01, 0, 0, 1, -1, 0});
  filter.retune(integrator, 150);
  filter.start_steady(view);
  before.start_steady(view);
  before.retune(integrator, 150);
  EXPECT_EQ(played(filter), played(before));
  filter.reset();
  EXPECT_REFUSED(filter.start_steady(view), "z = 1");
  filter.retune(next, 150);
  EXPECT_NO_THROW(filter.start_steady(view));
}

TEST_F(WaitingRetune, IsTakenUpWithAStateOfItsDesign) {
  played(fresh);
  fresh.save_state(state);
  filter.restore_state(state);
  EXPECT_FALSE(filter.is_retuning());
  EXPECT_EQ(played(filter), played(fresh));
}

TEST_F(WaitingRetune, StillFadesInFromAStateOfTheRunningDesign) {
  played(before);
  before.save_state(state);
  filter.reset(1);
  filter.restore_state(state);
  before.retune(next, 150);
  EXPECT_TRUE(filter.is_retuning());
  EXPECT_EQ(played(filter), played(before));
}

TEST_F(WaitingRetune, DoesNotSpoilAStateSavedMeanwhile) {
  filter.save_state(state);
  EXPECT_NO_THROW(Filter<float>(before).restore_state(state));
  played(filter);
  filter.restore_state(state);
  FilterState earlier;
  before.save_state(earlier);
  before.retune(next, 0);
  EXPECT_EQ(played(filter), played(before));
  EXPECT_REFUSED(filter.restore_state(earlier), "not saved from");
}

TEST_F(WaitingRetune, IsLeftAloneByARefusedCall) {
  Filter<float> twin = filter;
  Filter<float>(e8(), channels).save_state(state);
  EXPECT_REFUSED(filter.restore_state(state), "not saved from");
  EXPECT_REFUSED(filter.start_steady(view.slice_frames(0, 0)), "0 frames");
  Filter<float> refused = filter;
  EXPECT_EQ(played(refused), played(twin));
  // A later request still replaces it.
  filter.retune(e8(), 10);
  before.retune(e8(), 10);
  EXPECT_EQ(played(filter), played(before));
}

TEST_F(WaitingRetune, StartsAChannelThatWasResetWithoutTheFade) {
  Filter<float> twin = filter;
  // The first comes before the fade, and the second within it.
  for (const std::size_t channel : {1U, 2U}) {
    filter.reset(channel);
    fresh.reset();
    std::vector<float> output = played(filter);
    std::vector<float> of_fresh = played(fresh);
    std::vector<float> of_twin = played(twin);
    EXPECT_GE(snr_db(channel_of(frames_of(of_fresh, channels), channel),
                     channel_of(frames_of(output, channels), channel)),
              120);
    EXPECT_EQ(channel_of(frames_of(output, channels), 0), channel_of(frames_of(of_twin, channels), 0));
  }
}

}  // namespace
}  // namespace gyre::support

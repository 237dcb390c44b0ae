#include "kernels/synth_filter.hpp"

#include "kernels/dispatch.hpp"
#include "kernels/tables.hpp"
#include "kernels/traits.hpp"

namespace gyre::support {
namespace {

using kernels::Control;
using kernels::VoiceField;

ON_EVERY_ISA(SynthKernel);

// Held still, every loop must be the cookbook low-pass: in lane 0 of a vector, and along time.
template <class T>
void expect_still_voice_is_a_lowpass(Isa isa, kernels::Motion motion, bool scanned) {
  constexpr std::size_t frames = 77;
  const auto kernel = detail::kernel_for<kernels::SynthKernel<T>>(isa);
  const std::size_t w = kernels::traits_of(isa).width(sizeof(T));
  detail::AlignedVector<T> fields(VoiceField::count * w);
  for (const std::size_t field : {VoiceField::value, VoiceField::target}) {
    std::fill_n(&fields[(field + Control::cutoff) * w], w, T{0.125});
    std::fill_n(&fields[(field + Control::damping) * w], w, T{0.5});
  }
  EXPECT_EQ(kernel.settle(fields.data()), kernels::Motion::none);
  const std::size_t lanes = scanned ? 1 : w;
  const auto stride = static_cast<std::ptrdiff_t>(lanes);
  std::vector<T> samples = noise<T>(lanes * frames);
  const std::vector<double> expected =
      reference(eq::lowpass(0.125, 2, 1), channel_of(frames_of(samples, lanes), 0));
  (scanned ? kernel.along_time : kernel.across_voices)({fields.data(),
                                                        T{0.5},
                                                        1,
                                                        {samples.data(), stride},
                                                        {samples.data(), stride},
                                                        {},
                                                        false,
                                                        frames,
                                                        motion});
  expect_equal_but_for_rounding({expected.begin(), expected.end()}, channel_of(frames_of(samples, lanes), 0));
  EXPECT_TRUE(kernel.is_finite(fields.data()));
  fields[kernels::VoiceField::low * w] = NAN;
  EXPECT_FALSE(kernel.is_finite(fields.data()));
}

TEST_P(SynthKernel, HeldStillIsTheCookbookLowpassForEachKindOfMotion) {
  for (const auto motion : {kernels::Motion::none, kernels::Motion::cutoff, kernels::Motion::all}) {
    for (const bool scanned : {false, true}) {
      expect_still_voice_is_a_lowpass<float>(GetParam(), motion, scanned);
      expect_still_voice_is_a_lowpass<double>(GetParam(), motion, scanned);
    }
  }
}

}  // namespace
}  // namespace gyre::support

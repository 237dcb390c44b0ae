#include "kernels/oscillator.hpp"

#include <cmath>

#include "kernels/dispatch.hpp"
#include "kernels/tables.hpp"
#include "oscillator/packed_oscillator.hpp"

namespace gyre::support {
namespace {

ON_EVERY_ISA(OscillatorKernel);

// Its filter is a wire, so that all the kernel adds to the wave is bookkeeping.
template <class T>
void expect_wire_gives_the_wave(Isa isa, const Waveform& wave) {
  constexpr std::size_t frames = kernels::oscillator_chunk;
  const std::size_t w = kernels::traits_of(isa).width(sizeof(T));
  const detail::PackedOscillator<T> packed(wave, rate, {Design()}, w);
  detail::AlignedVector<double> fields(kernels::OscillatorField::count * w);
  detail::AlignedVector<T> states(2 * packed.model.modes * w);
  detail::AlignedVector<T> kicks(frames * states.size());
  const auto frequency = [](std::size_t lane) { return 0.01237 * (static_cast<double>(lane) - 3); };
  for (std::size_t lane = 0; lane < w; ++lane)
    fields[kernels::OscillatorField::frequency * w + lane] = frequency(lane);
  std::vector<T> out(frames * w);
  detail::kernel_for<kernels::OscillatorKernel<T>>(isa).render({&packed.model,
                                                                fields.data(),
                                                                states.data(),
                                                                kicks.data(),
                                                                1,
                                                                {},
                                                                {},
                                                                {},
                                                                {out.data(), static_cast<std::ptrdiff_t>(w)},
                                                                frames});
  for (std::size_t lane = 0; lane < w; ++lane) {
    for (std::size_t f = 0; f < frames; ++f)
      ASSERT_NEAR(out[f * w + lane], wave.value_at(static_cast<double>(f) * frequency(lane)), 1e-6);
    const double cycles = frames * frequency(lane);
    EXPECT_NEAR(fields[kernels::OscillatorField::phase * w + lane], cycles - std::floor(cycles), 1e-12);
  }
}

TEST_P(OscillatorKernel, TracesWavesOfEveryDegreeInEitherDirection) {
  for (const std::size_t segments : {1U, 2U, 11U}) {
    for (std::size_t degree = 0; degree <= 3; ++degree) {
      std::vector<Waveform::Segment> pieces(segments);
      for (std::size_t k = 0; k < segments; ++k) {
        pieces[k].start = static_cast<double>(k) / static_cast<double>(segments);
        std::ranges::copy(noise<double>(degree + 1, k), pieces[k].coefficients.begin());
      }
      expect_wire_gives_the_wave<float>(GetParam(), Waveform::from_segments(pieces));
      expect_wire_gives_the_wave<double>(GetParam(), Waveform::from_segments(pieces));
    }
  }
}

}  // namespace
}  // namespace gyre::support

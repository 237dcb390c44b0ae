#include "kernels/layout.hpp"

#include "kernels/dispatch.hpp"
#include "kernels/tables.hpp"
#include "kernels/traits.hpp"

namespace gyre::support {
namespace {

ON_EVERY_ISA(LayoutKernel);

template <class T>
void expect_transposes(const kernels::LayoutKernel<T>& kernel, std::size_t frames) {
  const std::size_t w = kernel.width;
  const std::vector<T> channels = noise<T>(w * frames);
  std::vector<T> tile(channels.size());
  std::vector<T> back(channels.size());
  kernel.from_planar(rows_apart(channels.data(), w, frames).data(), tile.data(), frames);
  for (std::size_t i = 0; i < tile.size(); ++i)
    ASSERT_EQ(tile[i], channels[i % w * frames + i / w]) << frames;
  kernel.to_planar(tile.data(), rows_apart(back.data(), w, frames).data(), frames);
  EXPECT_EQ(back, channels);
}

template <class T>
void expect_part_filled_vectors(const kernels::LayoutKernel<T>& kernel, std::size_t channels) {
  constexpr std::size_t frames = 5;
  const std::size_t w = kernel.width;
  const auto stride = static_cast<std::ptrdiff_t>(w + 1);
  const std::vector<T> rows = noise<T>((w + 1) * frames);
  std::vector<T> tile(w * frames, 7);
  std::vector<T> back(rows.size(), 7);
  kernel.pad({rows.data(), stride}, channels, tile.data(), frames);
  for (std::size_t i = 0; i < tile.size(); ++i) ASSERT_EQ(tile[i], i % w < channels ? rows[i + i / w] : 0);
  kernel.trim(tile.data(), channels, {back.data(), stride}, frames);
  for (std::size_t i = 0; i < back.size(); ++i) ASSERT_EQ(back[i], i % (w + 1) < channels ? rows[i] : 7);
  kernel.spread(rows.data(), 2, channels, tile.data(), frames);
  for (std::size_t i = 0; i < tile.size(); ++i) ASSERT_EQ(tile[i], i % w < channels ? rows[i / w * 2] : 0);
}

template <class T>
void expect_interleaves(const kernels::LayoutKernel<T>& kernel, std::size_t channels) {
  constexpr std::size_t frames = 37;
  constexpr std::size_t spacing = 41;
  const std::vector<T> apart = noise<T>(channels * spacing);
  std::vector<T> woven(channels * frames);
  kernel.interleave(apart.data(), spacing, channels, woven.data(), frames);
  for (std::size_t i = 0; i < woven.size(); ++i)
    ASSERT_EQ(woven[i], apart[i % channels * spacing + i / channels]) << channels;
}

template <class T>
void expect_moves_exactly(Isa isa) {
  const auto kernel = detail::kernel_for<kernels::LayoutKernel<T>>(isa);
  for (std::size_t frames = 1; frames <= 2 * kernel.width + 3; ++frames) expect_transposes(kernel, frames);
  for (std::size_t channels = 1; channels <= kernel.width; ++channels)
    expect_part_filled_vectors(kernel, channels);
  for (std::size_t channels = 2; channels <= kernels::most_time_channels(kernel.width); ++channels)
    expect_interleaves(kernel, channels);
}

TEST_P(LayoutKernel, PutsEverySampleInItsPlaceAndTouchesNoOther) {
  expect_moves_exactly<float>(GetParam());
  expect_moves_exactly<double>(GetParam());
}

}  // namespace
}  // namespace gyre::support

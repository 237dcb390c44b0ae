#include <cmath>

#include "support/testing.hpp"

namespace gyre::support {
namespace {

using Exact = std::complex<long double>;

template <class T>
using Part = decltype(std::abs(T{}));

template <class T>
constexpr long double ulp = std::numeric_limits<Part<T>>::epsilon();

template <class T>
T draw(Random& random) {
  const auto real = static_cast<Part<T>>(random.uniform(-1, 1));
  if constexpr (std::is_floating_point_v<T>) {
    return real;
  } else {
    return {real, static_cast<Part<T>>(random.uniform(-1, 1))};
  }
}

template <class T>
std::vector<T> unit(std::vector<T> vector) {
  long double squared = 0;
  for (const T entry : vector) squared += std::norm(Exact(entry));
  for (T& entry : vector) entry /= static_cast<Part<T>>(std::sqrt(squared));
  return vector;
}

// Unit vectors in general position, equal, opposite, nearly so, or orthogonal.
template <class T>
std::pair<std::vector<T>, std::vector<T>> pair_of(Random& random, std::size_t size, int kind) {
  std::vector<T> x(size);
  std::vector<T> y(size);
  const auto nudge = static_cast<Part<T>>(kind % 6 < 3 ? 0 : random.log_uniform(1e-12, 1e-3));
  for (std::size_t i = 0; i < size; ++i) {
    x[i] = draw<T>(random);
    y[i] = kind % 6 == 0 || kind % 6 == 5 ? draw<T>(random)
                                          : (kind % 2 == 0 ? -x[i] : x[i]) + nudge * draw<T>(random);
    if (kind % 6 == 5 && size > 1) (i % 2 == 0 ? x[i] : y[i]) = 0;
  }
  return {unit(x), unit(y)};
}

template <class T>
void expect_map(std::span<const T> p, const std::vector<T>& x, const std::vector<T>& y, long double ulps) {
  const std::size_t n = x.size();
  for (std::size_t i = 0; i < n; ++i) {
    Exact image = 0;
    for (std::size_t j = 0; j < n; ++j) {
      image += Exact(p[i * n + j]) * Exact(x[j]);
      Exact product = i == j ? -1 : 0;
      for (std::size_t k = 0; k < n; ++k) product += Exact(p[i * n + k]) * std::conj(Exact(p[j * n + k]));
      ASSERT_LE(std::abs(product), ulps * ulp<T>);
    }
    ASSERT_LE(std::abs(image - Exact(y[i])), ulps * ulp<T>);
  }
}

template <class T>
class Maps : public testing::Test {};
using Scalars = testing::Types<float, double, std::complex<float>, std::complex<double>>;
TYPED_TEST_SUITE(Maps, Scalars, );

TYPED_TEST(Maps, TakeXToYAndAreOrthogonal) {
  using T = TypeParam;
  Random random(1);
  for (int trial = 0; trial < 240; ++trial) {
    const auto [x, y] = pair_of<T>(random, static_cast<std::size_t>(random.integer(1, 12)), trial);
    const Householder<T> map(x, y);
    expect_map<T>(map.matrix().values(), x, y, by_width(8, 12));
    std::vector<T> image = x;
    map.apply(image);
    for (std::size_t i = 0; i < x.size(); ++i) ASSERT_LE(std::abs(image[i] - y[i]), 8 * ulp<T>);
    map.apply_inverse(image);
    for (std::size_t i = 0; i < x.size(); ++i) ASSERT_LE(std::abs(image[i] - x[i]), 16 * ulp<T>);
  }
}

TEST(Householder, NormalisesAndRefusesWhatItCannot) {
  using List = std::vector<double>;
  const Matrix<double> p = Householder<double>(List{1e-300, 0}, List{0, 1e300}).matrix();
  EXPECT_THAT(p.values(), testing::Pointwise(testing::DoubleNear(1e-15), List{0, 1, 1, 0}));
  EXPECT_REFUSED(Householder<double>(List{1, 0}, List{1}), "2 entries and `to` has 1");
  EXPECT_REFUSED(Householder<double>(List{1, 0}, List{0, 0}), "`to` is zero");
  EXPECT_REFUSED(Householder<double>(List{}, List{}), "`from` is zero");
  EXPECT_REFUSED(Householder<double>(List{1, INFINITY}, List{0, 1}), "is inf");
  List three(3);
  EXPECT_REFUSED(Householder<double>(List{1, 0}, List{0, 1}).apply(three), "3 entries");
}

ON_EVERY_ISA(HouseholderKernels);

template <class T>
void expect_batch_right(Isa isa, int layout) {
  constexpr std::size_t count = 61;
  Random random(2);
  const LaidOut<T> from(layout, 3, count);
  const LaidOut<T> to(layout, 3, count);
  const LaidOut<T> matrices(layout, 9, count);
  std::vector<std::pair<std::vector<T>, std::vector<T>>> pairs;
  for (std::size_t f = 0; f < count; ++f) {
    pairs.push_back(pair_of<T>(random, 3, static_cast<int>(f)));
    for (std::size_t k = 0; k < 3; ++k)
      std::tie(from.view(k, f), to.view(k, f)) = std::pair(pairs[f].first[k], pairs[f].second[k]);
  }
  const Householder3Batch<T> batch({.isa = isa});
  EXPECT_EQ(heap_calls([&] { batch.process(from.view, to.view, matrices.view); }), 0U);
  for (std::size_t f = 0; f < count; ++f) {
    std::array<T, 9> p{};
    for (std::size_t k = 0; k < 9; ++k) p[k] = matrices.view(k, f);
    expect_map<T>(p, pairs[f].first, pairs[f].second, 8);
  }
  EXPECT_TRUE(matrices.guards_are_intact());
  EXPECT_REFUSED(batch.process(from.view, to.view, to.view), "it must have 9");
}

TEST_P(HouseholderKernels, BatchesOfThreeDimensionalMaps) {
  for (const int layout : {0, 1}) {
    expect_batch_right<float>(GetParam(), layout);
    expect_batch_right<double>(GetParam(), layout);
  }
}

template <class T>
void expect_mixer_right(Isa isa, std::size_t channels, int layout) {
  constexpr std::size_t frames = 261;
  Random random(channels);
  const auto [x, y] = pair_of<T>(random, channels, 0);
  const Householder<T> map(x, y);
  LaidOut<T> buffer(layout, channels, frames);
  std::vector<std::vector<T>> input;
  for (std::size_t c = 0; c < channels; ++c) buffer.fill(c, input.emplace_back(noise<T>(frames, c)));
  const HouseholderMixer<T> mixer(map, {.isa = isa});
  EXPECT_EQ(heap_calls([&] { mixer.process(buffer.view); }), 0U);
  const Matrix<T> p = map.matrix();
  for (std::size_t c = 0; c < channels; ++c) {
    for (std::size_t f = 0; f < frames; ++f) {
      long double expected = 0;
      for (std::size_t k = 0; k < channels; ++k) expected += static_cast<long double>(p(c, k)) * input[k][f];
      ASSERT_LE(std::abs(buffer.view(c, f) - expected), 8 * ulp<T>);
    }
  }
  EXPECT_TRUE(buffer.guards_are_intact());
}

TEST_P(HouseholderKernels, TheMixerAppliesTheMatrixToEveryFrame) {
  for (const std::size_t channels : {1U, 4U, 19U}) {
    for (const int layout : {0, 1, 2, 4}) {
      expect_mixer_right<float>(GetParam(), channels, layout);
      expect_mixer_right<double>(GetParam(), channels, layout);
    }
  }
}

TEST(Householder3Batch, RefusesToWriteOverPairsThatItHasYetToRead) {
  std::vector<float> memory(90);
  const BufferView<float> pairs = interleaved(memory.data(), 3, 10);
  EXPECT_REFUSED(Householder3Batch<float>().process(pairs, pairs, frames_of(memory, 9)), "different layouts");
}

}  // namespace
}  // namespace gyre::support

// The toolkit on badly scaled states, and on forms that cannot hold their filter.
#include <cmath>
#include <numbers>
#include <numeric>

#include "support/testing.hpp"

namespace gyre::support {
namespace {

using Entries = Matrix<double>;

// The state i is multiplied by scale[i].
StateSpace rescaled(const StateSpace& system, const std::vector<double>& scale) {
  Entries a = system.a();
  Entries b = system.b();
  Entries c = system.c();
  for (std::size_t i = 0; i < scale.size(); ++i) {
    for (std::size_t j = 0; j < scale.size(); ++j) a(i, j) *= scale[i] / scale[j];
    b(i, 0) *= scale[i];
    c(0, i) /= scale[i];
  }
  return {a, b, c, system.d()};
}

// Powers of two from 1e-30 to 1e30.
std::vector<double> wild_scales(Random& random, std::size_t count) {
  std::vector<double> scale(count);
  for (double& each : scale) each = std::ldexp(1, random.integer(-100, 100));
  return scale;
}

// An analogue Butterworth low-pass at 1 kHz, in the form of SciPy's tf2ss.
StateSpace analogue_companion(std::size_t order) {
  const double step = std::numbers::pi / static_cast<double>(2 * order);
  Entries a(order, order);
  Entries b(order, 1);
  Entries c(1, order);
  double coefficient = 1;
  for (std::size_t k = 0; k < order; ++k) {
    const auto angle = static_cast<double>(k) * step;
    coefficient *= 2000 * std::numbers::pi * std::cos(angle) / std::sin(angle + step);
    a(0, k) = -coefficient;
    (k == 0 ? b(0, 0) : a(k, k - 1)) = 1;
  }
  c(0, order - 1) = coefficient;
  return {a, b, c, {{0}}};
}

// The sum of q q' over the state's response to an impulse; or, if `heard`, over that of the transposed
// system.
Matrix<long double> summed_gramian(const StateSpace& system, bool heard) {
  const std::size_t n = system.states();
  const std::span<const double> start = (heard ? system.c() : system.b()).values();
  std::vector<long double> q(start.begin(), start.end());
  Matrix<long double> sum(n, n);
  for (int frame = 0; frame < 1200; ++frame) {
    std::vector<long double> next(n);
    for (std::size_t i = 0; i < n; ++i) {
      for (std::size_t j = 0; j < n; ++j) {
        sum(i, j) += q[i] * q[j];
        next[i] += (heard ? system.a()(j, i) : system.a()(i, j)) * q[j];
      }
    }
    q = next;
  }
  return sum;
}

void expect_right_gramians(const StateSpace& system, double tolerance) {
  std::vector<long double> noise_terms(system.states(), 1);
  for (const bool heard : {false, true}) {
    const Entries found = heard ? observability_gramian(system) : controllability_gramian(system);
    const Matrix<long double> summed = summed_gramian(system, heard);
    for (std::size_t i = 0; i < system.states(); ++i) {
      noise_terms[i] *= summed(i, i);
      for (std::size_t j = 0; j < system.states(); ++j)
        ASSERT_LE(std::abs(found(i, j) - summed(i, j)), tolerance * std::sqrt(summed(i, i) * summed(j, j)))
            << i << " " << j;
    }
  }
  const auto noise = static_cast<double>(std::accumulate(noise_terms.begin(), noise_terms.end(), 0.0L));
  EXPECT_NEAR(roundoff_noise_gain(system).floating_point, noise, tolerance * noise);
}

template <class Found, class Wanted>
void expect_same_gains(const Found& found, const Wanted& wanted, double tolerance) {
  const auto gain = [](const auto& filter, double hz) {
    if constexpr (requires { filter.states(); }) {
      return filter.response(hz, rate)(0, 0);
    } else {
      return filter.response(hz, rate);
    }
  };
  for (const double hz : {20.0, 990.0, 3100.0, 17000.0})
    EXPECT_LE(std::abs(gain(found, hz) - gain(wanted, hz)), tolerance) << hz;
}

TEST(BadScaling, AnAnalogueCompanionFormGoesThroughTheToolkit) {
  for (const int order : {4, 6, 8, 12}) {
    const StateSpace analogue = analogue_companion(static_cast<std::size_t>(order));
    const StateSpace digital = bilinear(analogue, rate, 1000).standard_form();
    const Design design = butterworth(order, lowpass(1000), rate);
    expect_same_gains(digital, design, 1e-12);
    expect_same_gains(to_design(digital), design, 1e-12);
    expect_right_gramians(digital, 1e-12);
    const BlockDiagonalization split = block_diagonalize(analogue);
    EXPECT_THAT(split.block_sizes, testing::Each(2U));
    expect_same_gains(bilinear(split.system, rate, 1000).standard_form(), design, 1e-12);
  }
}

// A dense system, a cascade with repeated poles, a direct form, a delay line closed by a tiny feedback, and
// one with states that are not driven, not heard, or neither.
std::vector<StateSpace> systems_of_every_shape() {
  return {
      {{{0.2, -0.5, 0.1}, {0.6, 0.3, -0.2}, {-0.1, 0.4, -0.5}}, {{1}, {-2}, {0.5}}, {{0.3, 0.2, -1}}, {{0}}},
      coupled_cascade_form(linkwitz_riley(8, lowpass(3000), rate)),
      canonical_form(elliptic(4, 1, 40, highpass(3000), rate)),
      {{{0, 0, 1e-60}, {1, 0, 0}, {0, 1, 0}}, {{1}, {0}, {0}}, {{0.5, 0.3, 0.2}}, {{0.1}}},
      {{{0.1, 0.5, 0.4, 0.3, 0.2},
        {0, 0.2, 0, 0.7, 0},
        {0, 0, 0.3, 0, 0.6},
        {0, 0, 0, 0.4, 0.5},
        {0, 0, 0, 0, 0.5}},
       {{1}, {0}, {1}, {0}, {0}},
       {{0, 0, 1, 0, 1}},
       {{0}}}};
}

TEST(BadScaling, ChangesNoResult) {
  Random random(1);
  for (const StateSpace& system : systems_of_every_shape()) {
    for (int trial = 0; trial < (is_slow_build() ? 1 : 4); ++trial) {
      const std::vector<double> scale = wild_scales(random, system.states());
      const StateSpace wild = rescaled(system, scale);
      expect_same_gains(wild, system, 1e-13);
      expect_same_gains(to_design(wild), system, 1e-12);
      expect_same_gains(match_norms(wild), system, 1e-12);
      expect_same_gains(bilinear(wild, 4).standard_form(), bilinear(system, 4).standard_form(), 1e-9);
      expect_right_gramians(wild, 1e-12);
      const BlockDiagonalization split = block_diagonalize(wild);
      expect_same_gains(split.system, system, 1e-11);
      EXPECT_GE(split.block_sizes.size(), block_diagonalize(system).block_sizes.size());

      Entries mixing(system.states(), system.states());
      const std::vector<double> after = wild_scales(random, system.states());
      for (std::size_t i = 0; i < system.states(); ++i) {
        for (std::size_t j = i; j < std::min(i + 2, system.states()); ++j)
          mixing(i, j) = after[i] / scale[j] / (i == j ? 1 : 3);
      }
      expect_same_gains(similarity(wild, mixing), system, 1e-11);
    }
  }
}

TEST(BadScaling, LeavesTheSolutionOfASylvesterEquation) {
  Random random(2);
  const StateSpace other({{2, 0.5}, {-0.3, 3}}, {{1}, {1}}, {{1, 1}}, {{0}});
  for (const StateSpace& system : systems_of_every_shape()) {
    const std::size_t n = system.states();
    const std::vector<double> rows = wild_scales(random, n);
    const std::vector<double> columns = wild_scales(random, 2);
    // X is all ones before scaling.
    Entries c(n, 2);
    for (std::size_t k = 0; k < 2 * n; ++k) {
      double& entry = c.values()[k];
      for (std::size_t j = 0; j < n; ++j) entry += system.a()(k / 2, j);
      entry = (entry + other.a()(0, k % 2) + other.a()(1, k % 2)) * rows[k / 2] / columns[k % 2];
    }
    const Entries x = solve_sylvester(rescaled(system, rows).a(), rescaled(other, columns).a(), c);
    for (std::size_t k = 0; k < 2 * n; ++k)
      EXPECT_NEAR(x.values()[k] / rows[k / 2] * columns[k % 2], 1, 1e-13);
  }
  EXPECT_REFUSED(solve_sylvester({{0, 1e30}, {-0.25e-30, 1}}, {{-0.5}}, {{1}, {1}}), "share an eigenvalue");
}

TEST(BadScaling, ReachesTheEndsOfTheRange) {
  const StateSpace loud({{0.5}}, {{1e-200}}, {{1e200}}, {{0}});
  EXPECT_DOUBLE_EQ(match_norms(loud).b()(0, 0), 1);
  EXPECT_DOUBLE_EQ(roundoff_noise_gain(loud).floating_point, 16.0 / 9);
  EXPECT_REFUSED(observability_gramian(loud), "beyond the range of double");
}

TEST(CheckedForms, AreRefusedRatherThanGiveAnotherFilter) {
  EXPECT_REFUSED(canonical_form(e16()), "the canonical form would be another filter");
  EXPECT_REFUSED(block_diagonal_form(butterworth(72, lowpass(1000), rate)), "use the cascade");
  const StateSpace cascade = coupled_cascade_form(butterworth(2, lowpass(1000), rate));
  EXPECT_REFUSED(similarity(cascade, {{1, 1}, {1, 1 + 1e-9}}), "further from singular");
}

TEST(CheckedForms, DecouplingStopsShortOfLosingTheResponse) {
  const Design design = linkwitz_riley(8, lowpass(1000), rate);
  expect_same_gains(block_diagonalize(coupled_cascade_form(design), 1e30).system, design, 1e-6);
}

TEST(CheckedForms, OfACombCanBeRun) {
  const std::size_t delay = is_slow_build() ? 24 : 100;
  std::vector<double> a(delay + 1);
  a.front() = 1;
  a.back() = -0.9;
  const Design comb = Design::from_ba(std::vector{1.0}, a);
  for (const StateSpace& form : {coupled_cascade_form(comb), canonical_form(comb)}) {
    std::vector<double> samples(3 * delay);
    samples[0] = 1;
    form.simulate(frames_of(samples), frames_of(samples));
    for (std::size_t f = 0; f < samples.size(); ++f)
      ASSERT_NEAR(samples[f], f % delay == 0 ? std::pow(0.9, f / delay) : 0, 1e-12) << f;
  }
}

TEST(CheckedForms, KeepRepeatedZerosAndGiveTheSameEachTime) {
  const auto fir = [](const std::vector<double>& taps) {
    return canonical_form(Design::from_ba(taps, std::vector{1.0}));
  };
  const Design notch = eq::notch(1000, 5, rate);
  for (const StateSpace& system :
       {fir({0.125, 0.375, 0.375, 0.125}), fir({1, 2, 3, 2, 1}), fir({0, 0, 1, 3, 6, 7, 6, 3, 1}),
        coupled_cascade_form(butterworth(2, bandstop(45, 55), 1000)),
        coupled_cascade_form(chebyshev1(3, 1, bandstop(59, 61), 500)), coupled_cascade_form(notch * notch),
        coupled_cascade_form(butterworth(4, bandpass(2900, 3300), rate))}) {
    const Design design = to_design(system);
    expect_same_gains(design, system, 1e-11);
    EXPECT_EQ(to_design(system), design);
  }
}

}  // namespace
}  // namespace gyre::support

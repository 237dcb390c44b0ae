#include <cmath>
#include <numbers>

#include "support/testing.hpp"

namespace gyre::support {
namespace {

using Complex = std::complex<double>;
using Real = Matrix<double>;

constexpr double pi = std::numbers::pi;
const std::array<double, 7> frequencies{0, 200, 990, 1100, 3000, 12000, 23000};

Real shaped(const std::vector<double>& values, std::size_t rows) {
  Real matrix(rows, values.size() / rows);
  std::ranges::copy(values, matrix.values().begin());
  return matrix;
}

Real random_matrix(Random& random, std::size_t rows, std::size_t columns, double size = 1) {
  Real matrix(rows, columns);
  for (double& value : matrix.values()) value = random.uniform(-size, size);
  return matrix;
}

StateSpace random_system(Random& random, std::size_t inputs, std::size_t outputs) {
  const auto n = static_cast<std::size_t>(random.integer(1, 9));
  return {random_matrix(random, n, n, 0.7 / std::sqrt(static_cast<double>(n))),
          random_matrix(random, n, inputs), random_matrix(random, outputs, n),
          random_matrix(random, outputs, inputs)};
}

template <class T>
void expect_near(const Matrix<T>& actual, const Matrix<T>& expected, double tolerance) {
  ASSERT_EQ(actual.rows(), expected.rows());
  ASSERT_EQ(actual.columns(), expected.columns());
  for (std::size_t i = 0; i < actual.values().size(); ++i)
    ASSERT_LE(std::abs(actual.values()[i] - expected.values()[i]), tolerance) << i;
}

void expect_same_response(const StateSpace& actual, const StateSpace& expected, double tolerance) {
  for (const double hz : frequencies)
    expect_near(actual.response(hz, rate), expected.response(hz, rate), tolerance);
}

void expect_same_response(const StateSpace& system, const Design& design, double tolerance,
                          std::size_t input = 0, std::size_t output = 0) {
  for (const double hz : frequencies)
    EXPECT_LE(std::abs(system.response(hz, rate)(output, input) - design.response(hz, rate)), tolerance)
        << hz;
}

class AgainstSciPy : public testing::Test {
 protected:
  Real matrix(const std::string& name, std::size_t rows) const { return shaped(scipy.at(name), rows); }

  const std::map<std::string, std::vector<double>> scipy = scipy_data("state_space.txt");
  const StateSpace system{matrix("a", 5), matrix("b", 5), matrix("c", 3), matrix("d", 3)};
};

TEST_F(AgainstSciPy, TransferFunctions) {
  const Real numerators = matrix("ss2tf/numerators", 3);
  const std::vector<double>& a = scipy.at("ss2tf/denominator");
  for (std::size_t output = 0; output < 3; ++output) {
    const StateSpace canonical = canonical_form(to_design(system, 1, output));
    ASSERT_EQ(canonical.states(), 5U);
    const double b0 = numerators(output, 0);
    EXPECT_NEAR(canonical.d()(0, 0), b0, 1e-12);
    for (std::size_t k = 0; k < 5; ++k) {
      EXPECT_NEAR(canonical.a()(0, k), -a[k + 1], 1e-12);
      EXPECT_NEAR(canonical.c()(0, k), numerators(output, k + 1) - b0 * a[k + 1], 1e-12);
    }
  }
}

TEST_F(AgainstSciPy, GramiansAndSylvesterEquations) {
  expect_near(controllability_gramian(system), matrix("controllability", 5), 1e-12);
  expect_near(observability_gramian(system), matrix("observability", 5), 1e-12);
  expect_near(solve_sylvester(system.a(), matrix("sylvester/right", 3), matrix("sylvester/constant", 5)),
              matrix("sylvester/solution", 5), 1e-10);
}

TEST_F(AgainstSciPy, SimulationInTwoParts) {
  std::vector<double> output(60);
  std::vector<double> state(5);
  const BufferView<const double> in = interleaved(scipy.at("input").data(), 2, 20);
  for (const std::size_t first : {0U, 10U})
    system.simulate(in.slice_frames(first, 10), frames_of(output, 3).slice_frames(first, 10), state);
  expect_near(shaped(output, 20), matrix("output", 20), 1e-12);
}

TEST(Forms, KeepTheResponseThereAndBack) {
  const Design awkward = Design::from_ba(std::vector{0.0, 1.0, 0.3}, std::vector{1.0, 0.1, -0.56});
  for (const Design& design : {e8(), e16(), butterworth(7, highpass(900), rate),
                               chebyshev2(3, 50, bandstop(500, 9000), rate), awkward, Design()}) {
    for (const StateSpace& system : {coupled_cascade_form(design), block_diagonal_form(design)}) {
      EXPECT_EQ(system.states(), design.order());
      expect_same_response(system, design, 1e-9);
      expect_same_response(system, to_design(system), 1e-9);
    }
  }
  const Design gentle = elliptic(5, 1, 40, lowpass(6000), rate);
  expect_same_response(canonical_form(gentle), gentle, 1e-11);
  const Design repeated = linkwitz_riley(8, lowpass(1000), rate);
  expect_same_response(coupled_cascade_form(repeated), to_design(coupled_cascade_form(repeated)), 1e-8);
  EXPECT_REFUSED(block_diagonal_form(repeated), "repeated pole");
}

TEST(Forms, AnyPathOfAnyStableSystemBecomesADesign) {
  Random random(1);
  for (int trial = 0; trial < 100; ++trial) {
    const StateSpace drawn = random_system(random, 2, 2);
    const StateSpace system(drawn.a(), drawn.b(), drawn.c(), trial % 2 == 0 ? drawn.d() : Real(2, 2));
    expect_same_response(system, to_design(system, 1, 0), 1e-10, 1, 0);
  }
  EXPECT_EQ(to_design(StateSpace({{0.5}}, {{1}}, {{0}}, {{0}})).response(0, 1), Complex(0));
}

TEST(Algebra, ConnectionsAndSimilaritiesActOnTheResponse) {
  Random random(2);
  for (int trial = 0; trial < 50; ++trial) {
    const StateSpace first = random_system(random, 2, 3);
    const StateSpace second = random_system(random, 3, 1);
    const StateSpace beside = random_system(random, 2, 3);
    expect_same_response(similarity(first, random_matrix(random, first.states(), first.states())), first,
                         1e-8);
    const Matrix<Complex> h = first.response(700, rate);
    Complex chained = 0;
    for (std::size_t k = 0; k < 3; ++k) chained += second.response(700, rate)(0, k) * h(k, 1);
    EXPECT_LT(std::abs(series(first, second).response(700, rate)(0, 1) - chained), 1e-11);
    EXPECT_LT(std::abs(parallel(first, beside).response(700, rate)(2, 1) - h(2, 1) -
                       beside.response(700, rate)(2, 1)),
              1e-11);
  }
}

// Of each 2 x 2 coupled block: its upper pole, and the residue there.
std::vector<std::pair<Complex, Complex>> residues(const StateSpace& s) {
  std::vector<std::pair<Complex, Complex>> found;
  for (std::size_t i = 0; i < s.states(); i += 2) {
    EXPECT_EQ(s.a()(i, i), s.a()(i + 1, i + 1));
    EXPECT_EQ(s.a()(i, i + 1), -s.a()(i + 1, i));
    found.emplace_back(Complex(s.a()(i, i), s.a()(i + 1, i)),
                       Complex(s.c()(0, i), -s.c()(0, i + 1)) * Complex(s.b()(i, 0), s.b()(i + 1, 0)) / 2.0);
  }
  std::ranges::sort(found, {}, [](const auto& pair) { return pair.first.imag(); });
  return found;
}

TEST(Decoupling, ACascadeGivesTheRealisersResidues) {
  Random random(3);
  for (int trial = 0; trial < 30; ++trial) {
    const int order = 2 * random.integer(1, 7);
    const Design design = elliptic(order, 0.5, 90, lowpass(random.log_uniform(100, 20000)), rate);
    const auto actual = residues(block_diagonalize(coupled_cascade_form(design)).system);
    const auto expected = residues(block_diagonal_form(design));
    ASSERT_EQ(actual.size(), expected.size());
    for (std::size_t k = 0; k < actual.size(); ++k) {
      EXPECT_LT(std::abs(actual[k].first - expected[k].first), 1e-13);
      EXPECT_LT(std::abs(actual[k].second / expected[k].second - 1.0), 1e-8);
    }
  }
}

void expect_decoupled(const StateSpace& system, const BlockDiagonalization& result) {
  const double tolerance = 1e-12 * result.condition_number;
  expect_same_response(result.system, system, 1e3 * tolerance);
  expect_near(result.system.a(), similarity(system, result.transform).a(), tolerance);
  std::vector<std::size_t> block_of;
  for (const std::size_t size : result.block_sizes) block_of.insert(block_of.end(), size, block_of.size());
  ASSERT_EQ(block_of.size(), system.states());
  for (std::size_t i = 0; i < block_of.size(); ++i) {
    for (std::size_t j = 0; j < block_of.size(); ++j)
      ASSERT_TRUE(block_of[i] == block_of[j] || result.system.a()(i, j) == 0);
  }
}

TEST(Decoupling, AGeneralMatrixFallsIntoSmallBlocks) {
  Random random(4);
  for (int trial = 0; trial < 50; ++trial) {
    const StateSpace system = random_system(random, 2, 2);
    const BlockDiagonalization result = block_diagonalize(system);
    expect_decoupled(system, result);
    EXPECT_THAT(result.block_sizes, testing::Each(testing::Le(2U)));
  }
  // W = [1 x; 0 1] with x = 3 / 2, whose singular values are 2 and 1 / 2.
  EXPECT_NEAR(block_diagonalize({{{0.5, 0.75}, {0, 0}}, {{1}, {1}}, {{1, 1}}, {{0}}}).condition_number, 4,
              1e-12);
}

TEST(Decoupling, CloseEigenvaluesStayTogetherWhereverTheyLie) {
  const Design half = butterworth(5, lowpass(3000), rate);
  const StateSpace system = coupled_cascade_form(half * eq::peak(9000, 6, 2, rate) * half);
  const BlockDiagonalization result = block_diagonalize(system);
  expect_decoupled(system, result);
  EXPECT_THAT(result.block_sizes, testing::UnorderedElementsAre(2, 2, 4, 4));
  EXPECT_LT(result.condition_number, 1e6);
  EXPECT_THAT(block_diagonalize({{{0.5, 0}, {0, 0.5}}, {{1}, {1}}, {{1, 1}}, {{0}}}).block_sizes,
              testing::ElementsAre(1, 1));
}

TEST(Scaling, MatchesNormsAndMeasuresNoise) {
  const StateSpace system = block_diagonal_form(elliptic(4, 1, 60, lowpass(500), rate));
  const StateSpace matched = match_norms(system, std::vector<std::size_t>{2, 2});
  expect_same_response(matched, system, 1e-12);
  for (const std::size_t i : {0U, 2U}) {
    EXPECT_NEAR(std::hypot(matched.b()(i, 0), matched.b()(i + 1, 0)),
                std::hypot(matched.c()(0, i), matched.c()(0, i + 1)), 1e-15);
  }
  const StateSpace whole = match_norms({{{0.6}}, {{2}}, {{8}}, {{0}}});
  EXPECT_EQ(whole.b(), (Real{{4}}));
  EXPECT_NEAR(roundoff_noise_gain(whole).fixed_point, 16 / 0.64, 1e-12);
  EXPECT_NEAR(roundoff_noise_gain(whole).floating_point, 625, 1e-10);
}

TEST(Scaling, TheFormsOfTheExampleHaveTheirStatedNoiseGains) {
  const Design design = Design::from_ba(std::vector{1.555e-5, 6.22e-5, 9.33e-5, 6.22e-5, 1.555e-5},
                                        std::vector{1.0, -3.65806030, 5.03143353, -3.08322830, 0.71010390});
  const StateSpace cascade = coupled_cascade_form(design);
  EXPECT_NEAR(roundoff_noise_gain(canonical_form(design)).floating_point, 423000, 500);
  EXPECT_NEAR(roundoff_noise_gain(cascade).floating_point, 0.64, 0.005);
  EXPECT_NEAR(roundoff_noise_gain(block_diagonalize(cascade).system).floating_point, 1.5, 0.05);
}

TEST(Bilinear, GivesTheAnalogueResponseAtWarpedFrequencies) {
  Random random(5);
  for (int trial = 0; trial < 30; ++trial) {
    const StateSpace drawn = random_system(random, 2, 2);
    const StateSpace analogue(random_matrix(random, drawn.states(), drawn.states(), 9000),
                              random_matrix(random, drawn.states(), 2, 9000), drawn.c(), drawn.d());
    const TrapezoidalSystem digital = bilinear(analogue, rate);
    EXPECT_EQ(digital.c, analogue.c());
    EXPECT_EQ(digital.d, analogue.d());
    for (const double hz : frequencies) {
      expect_near(digital.standard_form().response(hz, rate),
                  analogue.transfer({0, 2 * rate * std::tan(pi * hz / rate)}), 1e-8);
    }
    expect_near(bilinear(analogue, rate, 15000).standard_form().response(15000, rate),
                analogue.transfer({0, 2 * pi * 15000}), 1e-10);
  }
}

TEST(StateSpaceErrors, NameTheCause) {
  const StateSpace one({{0.5}}, {{1}}, {{1}}, {{0}});
  const StateSpace wide({{0.5}}, {{1, 1}}, {{1}}, {{0, 0}});
  const StateSpace growing({{1.5}}, {{1}}, {{1}}, {{0}});
  std::vector<double> samples(4);
  EXPECT_REFUSED(StateSpace({{1, 2}}, {{1}}, {{1}}, {{0}}), "A is 1 x 2");
  EXPECT_REFUSED(StateSpace({{1}}, {{1}, {2}}, {{1}}, {{0}}), "B is 2 x 1");
  EXPECT_REFUSED(StateSpace({{1}}, {{1}}, {{NAN}}, {{0}}), "C is nan");
  EXPECT_REFUSED((Real{{1, 2}, {3}}), "a row has 1 numbers");
  EXPECT_REFUSED(series(one, wide), "1 outputs, but the second has 2");
  EXPECT_REFUSED(parallel(one, wide), "1 x 2");
  EXPECT_REFUSED(similarity(parallel(one, one), {{1, 2}, {2, 4}}), "singular");
  EXPECT_REFUSED(similarity(one, {{0}}), "singular");
  EXPECT_NO_THROW(similarity(parallel(one, one), {{1e-20, 0}, {0, 1e20}}));
  EXPECT_REFUSED(solve_sylvester({{2}}, {{-2}}, {{1}}), "share an eigenvalue");
  EXPECT_REFUSED(match_norms(one, std::vector<std::size_t>{2}), "1 states");
  EXPECT_REFUSED(observability_gramian(growing), "radius 1.5");
  EXPECT_REFUSED(to_design(growing), "unstable");
  EXPECT_REFUSED(to_design(one, 1), "input 1 does not exist");
  EXPECT_REFUSED(one.transfer(0.5), "pole at 0.5");
  EXPECT_REFUSED(bilinear(growing, 0.75), "s = 1.5");
  EXPECT_REFUSED(wide.simulate(frames_of(samples), frames_of(samples)), "it must have 2");
}

TEST(StateSpace, AStateWhoseInputsCancelHasNoVariance) {
  constexpr double k = 3.0 / 32;
  const StateSpace system({{0, 0, 0, -2 * k}, {0, 0, -k, 0}, {0, 0, 0, k}, {-2 * k, k, 0, 0}},
                          {{1}, {2}, {0}, {0}}, {{1, 1, 1, 1}}, {{0}});
  const Matrix<double> gramian = controllability_gramian(system);
  for (std::size_t i = 0; i < 16; ++i)
    EXPECT_NEAR(gramian.values()[i], system.b()(i / 4, 0) * system.b()(i % 4, 0), by_width(1e-9, 1e-6)) << i;
}

TEST(StateSpace, ADoubleDelayDoesNotHinderDecoupling) {
  constexpr double k = 3.0 / 32;
  const StateSpace system({{0, 0, 2 * k, -k}, {0, 0, k, -2 * k}, {0, 0, 0, k}, {-k, 2 * k, 2 * k, 0}},
                          {{-1}, {0}, {2}, {-2}}, {{0, 0, -2, 0}}, {{1}});
  const StateSpace decoupled = block_diagonalize(system).system;
  for (const double hz : {0, 5000, 24000})
    EXPECT_LT(std::abs(decoupled.response(hz, rate)(0, 0) - system.response(hz, rate)(0, 0)), 1e-9);
}

TEST(StateSpace, AChainOfDelaysTakesAHarmlessTransform) {
  constexpr std::size_t n = 6;
  Matrix<double> a(n, n);
  Matrix<double> b(n, 1);
  Matrix<double> c(1, n);
  Matrix<double> w(n, n);
  std::ranges::copy(noise<double>(n * n), w.values().begin());
  for (std::size_t i = 0; i < n; ++i) {
    a(i, i == 0 ? 0 : i - 1) = i == 0 ? -0.01 : 1;
    b(0, 0) = c(0, i) = 1;
    w(i, i) += 6;
  }
  const StateSpace system(a, b, c, {{0}});
  EXPECT_LT(std::abs(similarity(system, w).response(900, rate)(0, 0) - system.response(900, rate)(0, 0)),
            1e-12);
}

}  // namespace
}  // namespace gyre::support

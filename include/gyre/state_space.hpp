#pragma once

#include <complex>
#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include <gyre/buffer_view.hpp>
#include <gyre/design.hpp>
#include <gyre/matrix.hpp>

// The algebra of realisations, in double. Everything here may allocate: it is for design and study, and
// Filter is for running.

namespace gyre {

/// `q[n+1] = A q[n] + B x[n]`, `y[n] = C q[n] + D x[n]`; or, to bilinear(), `dq/dt = A q + B x`.
class StateSpace {
 public:
  /// Throws Error if the shapes do not fit together, there is no input or output, or an entry is not finite.
  StateSpace(Matrix<double> a, Matrix<double> b, Matrix<double> c, Matrix<double> d);

  const Matrix<double>& a() const noexcept { return a_; }  ///< states x states
  const Matrix<double>& b() const noexcept { return b_; }  ///< states x inputs
  const Matrix<double>& c() const noexcept { return c_; }  ///< outputs x states
  const Matrix<double>& d() const noexcept { return d_; }  ///< outputs x inputs

  std::size_t states() const noexcept { return a_.rows(); }     ///< May be 0, for a bare gain.
  std::size_t inputs() const noexcept { return d_.columns(); }  ///< At least 1.
  std::size_t outputs() const noexcept { return d_.rows(); }    ///< At least 1.

  /// The eigenvalues of A, in no set order.
  std::vector<std::complex<double>> poles() const;

  /// `C (point I - A)^-1 B + D`, outputs x inputs, at any z or s. Throws Error exactly at a pole.
  Matrix<std::complex<double>> transfer(std::complex<double> point) const;

  /// transfer() on the unit circle. Throws Error for a non-finite frequency or a rate that is not positive.
  Matrix<std::complex<double>> response(double hz, double rate) const;

  /// Runs the system, with a channel for each input and each output; in place if you like. It starts from
  /// `state` and leaves the next state there, or starts from rest if that is empty. Throws Error for wrong
  /// sizes.
  void simulate(const BufferView<const double>& in, const BufferView<double>& out,
                std::span<double> state = {}) const;

 private:
  Matrix<double> a_, b_, c_, d_;
};

/// The controllable canonical (direct) form, as SciPy's `tf2ss` gives it. Badly conditioned at high orders:
/// throws Error if rounding would make it another filter.
StateSpace canonical_form(const Design& design);

/// The design's sections in series, each in coupled form. The last section's states come first, so A is block
/// upper triangular. A complex pair is `[a -b; b a]`, and a real pair is triangular. Throws Error if
/// the order of the sections amplifies rounding enough to change the response.
StateSpace coupled_cascade_form(const Design& design);

/// The same sections side by side, much as a stage of a Filter has them. Throws Error if two share a pole,
/// or have poles so close that the response is lost.
StateSpace block_diagonal_form(const Design& design);

/// The path from one input to one output, so that it can run in a Filter. Throws Error if there is no such
/// path, if the system is unstable or too large, or if it is too badly conditioned to give its roots.
Design to_design(const StateSpace& system, std::size_t input = 0, std::size_t output = 0);

/// `first` into `second`, with the states of `second` first. Throws Error unless the outputs fit the inputs.
StateSpace series(const StateSpace& first, const StateSpace& second);

/// The same inputs to both, and their outputs added. Throws Error unless they have as many of each.
StateSpace parallel(const StateSpace& first, const StateSpace& second);

/// The same system with the state `W q`: `(W A W^-1, W B, C W^-1, D)`. Throws Error if W has the wrong
/// shape, or is so near singular that the response would change.
StateSpace similarity(const StateSpace& system, const Matrix<double>& transform);

/// The X for which `A X + X B = C`. Throws Error for wrong shapes, or if A and -B share an eigenvalue
/// that C drives.
Matrix<double> solve_sylvester(const Matrix<double>& a, const Matrix<double>& b, const Matrix<double>& c);

/// The result of block_diagonalize().
struct BlockDiagonalization {
  StateSpace system;                     ///< similarity() of the original by `transform`.
  Matrix<double> transform;              ///< W.
  double condition_number = 1;           ///< Of W, in the 2-norm: about how much it amplifies errors.
  std::vector<std::size_t> block_sizes;  ///< Down the diagonal of A.
};

/// Decouples the states: real Schur form, then a Sylvester equation for each block. A complex pair becomes
/// `[a -b; b a]`, unless that change of basis has a condition number above about `max_coupling`. Eigenvalues
/// that only a solution with an entry above `max_coupling` could separate stay together in one larger block.
/// Throws Error unless `max_coupling` is positive and finite, and if the result would be another system.
BlockDiagonalization block_diagonalize(const StateSpace& system, double max_coupling = 1e6);

/// Scales the state so that B and C have equal norms: as a whole, or within each block if sizes are given.
/// Throws Error unless the sizes add up to the number of states.
StateSpace match_norms(const StateSpace& system, std::span<const std::size_t> block_sizes = {});

/// `K = A K A' + B B'`: the covariance of the state for unit white noise. Throws Error unless every pole is
/// inside the unit circle.
Matrix<double> controllability_gramian(const StateSpace& system);

/// `W = A' W A + C' C`: how much of each state reaches the output. Throws as controllability_gramian() does.
Matrix<double> observability_gramian(const StateSpace& system);

/// The output's noise power from rounding each state once a sample, over the power of one rounding.
struct NoiseGain {
  double fixed_point = 0;     ///< The sum of W_ii: every state has the same last place.
  double floating_point = 0;  ///< The sum of K_ii W_ii: each state's last place follows its size.
};

/// A sum beyond the range of double is infinite. Throws for a pole as controllability_gramian() does.
NoiseGain roundoff_noise_gain(const StateSpace& system);

/// `q[n] = A q[n-1] + B (x[n] + x[n-1])`, `y[n] = C q[n] + D x[n]`: the trapezoidal rule, in which the states
/// keep their physical meaning.
struct TrapezoidalSystem {
  Matrix<double> a;  ///< states x states
  Matrix<double> b;  ///< states x inputs
  Matrix<double> c;  ///< outputs x states
  Matrix<double> d;  ///< outputs x inputs

  /// The same filter as a StateSpace, whose state is `q[n] - B x[n]`.
  StateSpace standard_form() const;
};

/// The state-preserving bilinear transform of a continuous system, whose time is in seconds: C and D are
/// unchanged. With `prewarp_hz`, the response at that frequency is the analogue one exactly. Throws Error for
/// a bad rate or frequency, a pole that the transform sends to infinity, or a result whose response rounding
/// would change.
TrapezoidalSystem bilinear(const StateSpace& continuous, double rate, std::optional<double> prewarp_hz = {});

}  // namespace gyre

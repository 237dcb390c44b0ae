// Block diagonalisation, after Bavely and Stewart: split off the leading block if that is well conditioned,
// and otherwise let it take in the eigenvalue nearest to it.
#include <gyre/state_space.hpp>

#include <optional>
#include <utility>

#include "state_space/schur.hpp"
#include "state_space/triangular.hpp"
#include "state_space/wide_system.hpp"

namespace gyre {
namespace {

using detail::block_size;
using detail::Dense;
using detail::Index;
using detail::largest_singular_value;
using detail::product;

// Of a pair, the upper.
std::complex<double> eigenvalue(const Dense& t, Index first) {
  if (block_size(t, first) == 1) return t(first, first);
  const double half_gap = (t(first, first) - t(first + 1, first + 1)) / 2;
  const double squared = -t(first, first + 1) * t(first + 1, first) - half_gap * half_gap;
  return {t(first + 1, first + 1) + half_gap, std::sqrt(std::max(squared, 0.0))};
}

// Brings the block nearest to any in [first, end) up to `end`.
void fetch_nearest(detail::Schur& schur, Index first, Index end) {
  std::vector<Index> passed;
  std::size_t nearest = 0;
  double least = std::numeric_limits<double>::infinity();
  for (Index other = end; other < schur.t.rows(); other += block_size(schur.t, other)) {
    for (Index own = first; own < end; own += block_size(schur.t, own)) {
      const double distance = std::abs(eigenvalue(schur.t, own) - eigenvalue(schur.t, other));
      if (distance < least) nearest = passed.size();
      least = std::min(least, distance);
    }
    passed.push_back(other);
  }
  while (nearest > 0) schur.swap_blocks(passed[--nearest]);
}

// A = basis T basis^-1. The inverse is built up step by step, which is more accurate than inverting at the
// end.
class Decoupler {
 public:
  Decoupler(detail::Schur schur, double max_coupling)
      : schur_(std::move(schur)), max_coupling_(max_coupling) {
    inverse = schur_.u.transpose();
    for (Index first = 0; first < inverse.rows(); first += static_cast<Index>(sizes.back())) {
      Index end = first + block_size(schur_.t, first);
      while (!split(first, end)) end = absorb(first, end);
      if (end - first == 2) make_coupled(first);
      sizes.push_back(static_cast<std::size_t>(end - first));
    }
  }

  const Dense& t() const { return schur_.t; }
  const Dense& basis() const { return schur_.u; }

  Dense inverse;
  std::vector<std::size_t> sizes;
  std::size_t coupled_pairs = 0;

 private:
  bool split(Index first, Index end) {
    Dense& t = schur_.t;
    const Index size = end - first;
    const Index rest = t.rows() - end;
    const Dense x = detail::solve_triangular_sylvester(
        t.block(first, first, size, size), -t.bottomRightCorner(rest, rest), t.block(first, end, size, rest));
    if (!(x.array().abs() <= max_coupling_).all()) return false;
    t.block(first, end, size, rest).setZero();
    inverse.middleRows(first, size) += product(x, inverse.bottomRows(rest));
    schur_.u.rightCols(rest) -= product(schur_.u.middleCols(first, size), x);
    return true;
  }

  Index absorb(Index first, Index end) {
    // The swaps are recorded on their own, since the inverse needs them too.
    const Dense before = std::exchange(schur_.u, Dense::Identity(inverse.rows(), inverse.rows()));
    fetch_nearest(schur_, first, end);
    inverse = product(schur_.u.transpose(), inverse);
    schur_.u = product(before, schur_.u);
    return end + block_size(schur_.t, end);
  }

  // In the basis e and (T - a) e / b, a complex pair reads [a -b; b a].
  void make_coupled(Index first) {
    const std::complex<double> pole = eigenvalue(schur_.t, first);
    if (pole.imag() == 0) return;
    Dense& t = schur_.t;
    Dense change(2, 2);
    change << 1, (t(first, first) - pole.real()) / pole.imag(), 0, t(first + 1, first) / pole.imag();
    change /= std::sqrt(std::abs(change(1, 1)));
    if (change.squaredNorm() > max_coupling_) return;
    Dense undo(2, 2);
    undo << 1 / change(0, 0), -change(0, 1) / (change(0, 0) * change(1, 1)), 0, 1 / change(1, 1);
    schur_.u.middleCols(first, 2) = product(schur_.u.middleCols(first, 2), change);
    inverse.middleRows(first, 2) = product(undo, inverse.middleRows(first, 2));
    t(first, first) = t(first + 1, first + 1) = pole.real();
    t(first, first + 1) = -pole.imag();
    t(first + 1, first) = pole.imag();
    ++coupled_pairs;
  }

  detail::Schur schur_;
  double max_coupling_;
};

Dense narrowed(const Matrix<detail::Wide>& matrix) {
  return detail::dense(detail::converted<double>(matrix));
}

struct Attempt {
  BlockDiagonalization result;
  detail::Mismatch mismatch;
  std::size_t simplicity;  // Blocks, and coupled pairs among them.
};

// A system, and the response that its decoupled form must have.
class Original {
 public:
  explicit Original(const StateSpace& system)
      : system_(system),
        points_(detail::probes_in_any_time(system_.poles())),
        wanted_(system_.read_at(points_)) {}

  detail::Coordinates given_coordinates() const { return detail::Coordinates(system_.a); }
  detail::Coordinates even_coordinates() const { return system_.even_coordinates(points_); }

  // Many couplings, each within the limit, can together lose the response. Then it tries a lower limit.
  Attempt decouple(const detail::Coordinates& coordinates, double max_coupling) const {
    const detail::WideSystem moved = system_.in(coordinates);
    const detail::RealSchur schur = detail::schur_by_blocks(moved.a, coordinates.block_ends);
    for (;; max_coupling = std::sqrt(max_coupling)) {
      Attempt attempt = judged(Decoupler({narrowed(schur.u), narrowed(schur.t)}, max_coupling), coordinates);
      if (attempt.mismatch.is_small || max_coupling < 10) return attempt;
    }
  }

 private:
  Attempt judged(const Decoupler& decoupled, const detail::Coordinates& coordinates) const {
    Dense transform = decoupled.inverse;
    Dense basis = decoupled.basis();
    for (Index i = 0; i < basis.rows(); ++i) {
      const std::size_t old = coordinates.order[static_cast<std::size_t>(i)];
      const auto scale = static_cast<double>(coordinates.scale[old]);
      transform.col(static_cast<Index>(old)) = decoupled.inverse.col(i) / scale;
      basis.row(static_cast<Index>(old)) = decoupled.basis().row(i) * scale;
    }
    const StateSpace system = detail::system_of(decoupled.t(), product(transform, narrowed(system_.b)),
                                                product(narrowed(system_.c), basis), narrowed(system_.d));
    detail::Mismatch mismatch(wanted_, detail::WideSystem(system).read_at(points_),
                              detail::Rounding::counted);
    mismatch.is_small = mismatch.is_small || mismatch.peak == 0;
    return {{system, detail::plain(transform),
             largest_singular_value(transform) * largest_singular_value(basis), decoupled.sizes},
            mismatch,
            decoupled.sizes.size() + decoupled.coupled_pairs};
  }

  detail::WideSystem system_;
  detail::Roots points_;
  std::vector<detail::Reading> wanted_;
};

bool is_badly_scaled(const detail::Coordinates& even) {
  return !even.scale.empty() && std::ranges::max(even.scale) > 1024 * std::ranges::min(even.scale);
}

bool is_clearly_better(const Attempt& attempt, const Attempt& other) {
  if (attempt.mismatch.is_small != other.mismatch.is_small) return attempt.mismatch.is_small;
  return attempt.simplicity > other.simplicity || 100 * attempt.mismatch.error + 1e-12 < other.mismatch.error;
}

}  // namespace

BlockDiagonalization block_diagonalize(const StateSpace& system, double max_coupling) {
  detail::require_positive("max_coupling", max_coupling);
  const Original original(system);
  const detail::Coordinates even = original.even_coordinates();
  // The given states come first, since they keep the transform nearest to orthogonal.
  std::optional<Attempt> best;
  try {
    best = original.decouple(original.given_coordinates(), max_coupling);
  } catch (const Error&) {  // NOLINT(bugprone-empty-catch): on wild scales, it may overflow or not converge
  }
  if (!best || !best->mismatch.is_small || is_badly_scaled(even)) {
    Attempt rescaled = original.decouple(even, max_coupling);
    if (!best || is_clearly_better(rescaled, *best)) best = std::move(rescaled);
  }
  best->mismatch.require_small("the decoupled system", "start from a better conditioned form");
  return best->result;
}

}  // namespace gyre

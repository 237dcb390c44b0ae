// A lane for each channel, L frames a step. For each stage, with h its impulse response:
//
//   y[i] = sum(j <= i) h[i - j] x[j] + sum(sections) C A^i q
//   q    = anchor q + (sum(j) A^(L-1-j) B x[j] + (A^L - anchor I) q)
//
// At L = 4 a sample costs 4.75 multiply-adds a section and 2.5 a stage; a biquad costs 5.
//
// The samples of a step stay in registers through every stage, and the states stream through them from L1. That
// costs four moves to a section's 19 multiply-adds, on ports that are idle, and one kernel serves every order.
#include "kernels/lane_filter.hpp"

#include "kernels/moves.hpp"

namespace gyre::kernels {
namespace GYRE_TARGET {
namespace {

// Two vectors in flight halve the coefficient loads, but need 25 registers. With 16, the coefficients are stored
// as whole vectors instead, so that a multiply-add reads them from memory with no instruction to broadcast.
constexpr size_t vectors_in_flight = registers == 32 ? 2 : 1;
constexpr bool shared_is_spread = registers == 16;

template <class Real, bool Spread>
struct Coefficients {
  static constexpr size_t pitch = Spread ? width<Real> : 1;

  GYRE_INLINE Vec<Real> operator[](size_t index) const {
    if constexpr (Spread) {
      return load_aligned(data + index * pitch);
    } else {
      return splat(data[index]);
    }
  }
  GYRE_INLINE void skip(size_t count) { data += count * pitch; }

  const Real* data;
};

template <size_t L, size_t V, class Real, bool Spread>
GYRE_INLINE void run_section(Coefficients<Real, Spread> c, Real* state, size_t vector_stride,
                             const Vec<Real> (&x)[V][L], Vec<Real> (&y)[V][L]) {
  using At = LaneSection<L>;
  constexpr size_t w = width<Real>;
  Vec<Real> q[V][2];
  GYRE_UNROLL for (size_t k = 0; k < 2; ++k) {
    GYRE_UNROLL for (size_t v = 0; v < V; ++v) q[v][k] = load(state + v * vector_stride + k * w);
    GYRE_UNROLL for (size_t i = 0; i < L; ++i) {
      const Vec<Real> gain = c[At::outputs + 2 * i + k];
      GYRE_UNROLL for (size_t v = 0; v < V; ++v) y[v][i] = madd(gain, q[v][k], y[v][i]);
    }
  }
  GYRE_UNROLL for (size_t k = 0; k < 2; ++k) {
    // B = (1, 0) and A B = (a, 1), so each sum starts with an input as it stands.
    Vec<Real> sum[V];
    GYRE_UNROLL for (size_t v = 0; v < V; ++v) sum[v] = k < L ? x[v][(L - 1 - k) % L] : q[v][0];
    GYRE_UNROLL for (size_t n = k + 1; n < L; ++n) {
      const Vec<Real> gain = c[At::inputs + 2 * (n - 1) + k];
      GYRE_UNROLL for (size_t v = 0; v < V; ++v) sum[v] = madd(gain, x[v][L - 1 - n], sum[v]);
    }
    GYRE_UNROLL for (size_t j = k < L ? 0 : 1; j < 2; ++j) {
      const Vec<Real> gain = c[At::increment + 2 * k + j];
      GYRE_UNROLL for (size_t v = 0; v < V; ++v) sum[v] = madd(gain, q[v][j], sum[v]);
    }
    const Vec<Real> anchor = c[At::anchor];
    GYRE_UNROLL for (size_t v = 0; v < V; ++v) store(state + v * vector_stride + k * w, madd(anchor, q[v][k], sum[v]));
  }
}

template <size_t L, size_t V, class Sample, class Real, bool Spread>
GYRE_INLINE void run_step(const LanePass<Real>& pass, Coefficients<Real, Spread> c, Real* state, Rows<const Sample> in,
                          Rows<Sample> out) {
  constexpr size_t w = width<Real>;
  Vec<Real> x[V][L];
  GYRE_UNROLL for (size_t i = 0; i < L; ++i) {
    GYRE_UNROLL for (size_t v = 0; v < V; ++v) x[v][i] = load_as<Real>(row_at(in.data, i, in.stride) + v * w);
  }
  const std::uint32_t* sections = pass.sections;
  do {
    Vec<Real> y[V][L];
    GYRE_UNROLL for (size_t n = 0; n < L; ++n) {
      const Vec<Real> tap = c[n];
      GYRE_UNROLL for (size_t i = n; i < L; ++i) {
        GYRE_UNROLL for (size_t v = 0; v < V; ++v) y[v][i] = n == 0 ? tap * x[v][i] : madd(tap, x[v][i - n], y[v][i]);
      }
    }
    c.skip(L);
    for (const Real* end = state + 2 * w * *sections; state != end; state += 2 * w, c.skip(LaneSection<L>::size)) {
      run_section<L, V>(c, state, pass.states * w, x, y);
    }
    GYRE_UNROLL for (size_t i = 0; i < L; ++i) {
      GYRE_UNROLL for (size_t v = 0; v < V; ++v) x[v][i] = y[v][i];
    }
  } while (++sections != pass.sections + pass.stages);
  GYRE_UNROLL for (size_t i = 0; i < L; ++i) {
    GYRE_UNROLL for (size_t v = 0; v < V; ++v) store_as<Real>(row_at(out.data, i, out.stride) + v * w, x[v][i]);
  }
}

template <size_t V, bool Spread, class Sample, class Real>
GYRE_INLINE void run_vectors(const LanePass<Real>& pass, size_t first, Real* state, Rows<const Sample> in, Rows<Sample> out,
                             size_t frames) {
  state += first * pass.states * width<Real>;
  in.data += first * width<Real>;
  out.data += first * width<Real>;
  const auto run = [&]<size_t L>(std::integral_constant<size_t, L>, const Real* coefficients) __attribute__((always_inline)) {
    for (; frames >= L; frames -= L) {
      run_step<L, V>(pass, Coefficients<Real, Spread>{coefficients}, state, in, out);
      in.data = row_at(in.data, L, in.stride);
      out.data = row_at(out.data, L, out.stride);
    }
  };
  run(std::integral_constant<size_t, lane_step>{}, pass.long_step + first * pass.long_stride);
  run(std::integral_constant<size_t, 1>{}, pass.single_step + first * pass.single_stride);
}

template <size_t V, bool Spread, class Sample, class Real>
void run_lanes(const LanePass<Real>& shared_pass, Real* state, Rows<const Sample> in, Rows<Sample> out, size_t channels,
               size_t frames) {
  // A copy, which the stores cannot alias.
  const LanePass<Real> pass = shared_pass;
  const size_t vectors = channels / width<Real>;
  size_t first = 0;
  for (; first + V <= vectors; first += V) run_vectors<V, Spread>(pass, first, state, in, out, frames);
  if constexpr (V > 1) {
    if (first < vectors) run_vectors<1, Spread>(pass, first, state, in, out, frames);
  }
}

}  // namespace
}  // namespace GYRE_TARGET

template <class Sample, class Real>
template <Isa isa>
LaneKernel<Sample, Real> LaneKernel<Sample, Real>::on() {
  namespace here = GYRE_TARGET;
  return {here::width<Real>, here::shared_is_spread ? here::width<Real> : 1,
          here::run_lanes<here::vectors_in_flight, here::shared_is_spread>, here::run_lanes<1, true>};
}

template LaneKernel<float, float> LaneKernel<float, float>::on<GYRE_TARGET::target>();
template LaneKernel<float, double> LaneKernel<float, double>::on<GYRE_TARGET::target>();
template LaneKernel<double, double> LaneKernel<double, double>::on<GYRE_TARGET::target>();

}  // namespace gyre::kernels

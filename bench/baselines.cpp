#include "baselines.hpp"

#include "kernels/vector.hpp"

namespace gyre::kernels::GYRE_TARGET {
namespace {

template <class T>
struct Scalars {
  using Value = T;
  static constexpr size_t lanes = 1;
  GYRE_INLINE static T get(const T* from) { return *from; }
  GYRE_INLINE static T coefficient(const T* from) { return *from; }
  GYRE_INLINE static void put(T* to, T value) { *to = value; }
  GYRE_INLINE static T add_product(T a, T b, T c) { return a * b + c; }
};

template <class T>
struct Vectors {
  using Value = Vec<T>;
  static constexpr size_t lanes = width<T>;
  GYRE_INLINE static Value get(const T* from) { return load(from); }
  GYRE_INLINE static Value coefficient(const T* from) { return load_aligned(from); }
  GYRE_INLINE static void put(T* to, Value value) { store(to, value); }
  GYRE_INLINE static Value add_product(Value a, Value b, Value c) { return madd(a, b, c); }
};

template <class Ops, size_t S, size_t V, class T>
void run_biquads(const T* __restrict coefficients, T* __restrict state, const T* in, T* out, size_t stride, size_t frames) {
  constexpr size_t w = Ops::lanes;
  typename Ops::Value s[V][S][2];
  GYRE_UNROLL for (size_t v = 0; v < V; ++v) {
    GYRE_UNROLL for (size_t k = 0; k < 2 * S; ++k) s[v][k / 2][k % 2] = Ops::get(state + (v * 2 * S + k) * w);
  }
  for (size_t f = 0; f < frames; ++f) {
    typename Ops::Value x[V];
    GYRE_UNROLL for (size_t v = 0; v < V; ++v) x[v] = Ops::get(in + f * stride + v * w);
    GYRE_UNROLL for (size_t k = 0; k < S; ++k) {
      const auto c = [&](size_t i) { return Ops::coefficient(coefficients + (5 * k + i) * width<T>); };
      GYRE_UNROLL for (size_t v = 0; v < V; ++v) {
        const auto y = Ops::add_product(c(0), x[v], s[v][k][0]);
        s[v][k][0] = Ops::add_product(c(3), y, Ops::add_product(c(1), x[v], s[v][k][1]));
        s[v][k][1] = Ops::add_product(c(4), y, c(2) * x[v]);
        x[v] = y;
      }
    }
    GYRE_UNROLL for (size_t v = 0; v < V; ++v) Ops::put(out + f * stride + v * w, x[v]);
  }
  GYRE_UNROLL for (size_t v = 0; v < V; ++v) {
    GYRE_UNROLL for (size_t k = 0; k < 2 * S; ++k) Ops::put(state + (v * 2 * S + k) * w, s[v][k / 2][k % 2]);
  }
}

template <class Ops, size_t V, class T, size_t S = 1>
void run_channels(size_t sections, const T* coefficients, T* state, const T* in, T* out, size_t channels, size_t frames) {
  if constexpr (S < 16) {
    if (sections != S) return run_channels<Ops, V, T, 2 * S>(sections, coefficients, state, in, out, channels, frames);
  }
  // Bands of frames keep the lines that neighbouring channels share in L1.
  const size_t band = channels == V * Ops::lanes ? frames : (channels <= 64 ? 64 : 16);
  for (size_t f = 0; f < frames; f += band) {
    for (size_t c = 0; c < channels; c += V * Ops::lanes) {
      run_biquads<Ops, S, V>(coefficients, state + c * 2 * S, in + f * channels + c, out + f * channels + c, channels, least(band, frames - f));
    }
  }
}

template <class T>
void simd_biquads(size_t sections, size_t vectors, const T* coefficients, T* state, const T* in, T* out, size_t channels, size_t frames) {
  (vectors == 1 ? run_channels<Vectors<T>, 1, T> : run_channels<Vectors<T>, 2, T>)(sections, coefficients, state, in, out, channels, frames);
}

template <class T>
size_t multiply_adds(T* sink) {
  constexpr size_t chains = 12;
  constexpr size_t rounds = 4096;
  const Vec<T> factor = splat(*sink / 4);
  const Vec<T> term = splat(*sink);
  Vec<T> sums[chains];
  GYRE_UNROLL for (size_t k = 0; k < chains; ++k) sums[k] = splat(static_cast<T>(k));
  for (size_t round = 0; round < rounds; ++round) {
    GYRE_UNROLL for (size_t k = 0; k < chains; ++k) sums[k] = madd(sums[k], factor, term);
  }
  GYRE_UNROLL for (size_t k = 1; k < chains; ++k) sums[0] = sums[0] + sums[k];
  store(sink + 1, sums[0]);
  return chains * rounds * width<T>;
}

}  // namespace
}  // namespace gyre::kernels::GYRE_TARGET

namespace gyre::bench {

template <class T>
template <Isa isa>
Baselines<T> Baselines<T>::on() {
  namespace here = kernels::GYRE_TARGET;
  return {here::width<T>, here::simd_biquads<T>, here::run_channels<here::Scalars<T>, 1, T>, here::multiply_adds<T>};
}

template Baselines<float> Baselines<float>::on<kernels::GYRE_TARGET::target>();
template Baselines<double> Baselines<double>::on<kernels::GYRE_TARGET::target>();

}  // namespace gyre::bench

#include "baselines.hpp"

#include "kernels/moves.hpp"

namespace gyre::kernels::GYRE_TARGET {
namespace {

template <class T>
struct Scalars {
  using Value = T;
  static constexpr size_t lanes = 1;
  GYRE_INLINE static T get(const T* from) { return *from; }
  template <size_t Uses>
  GYRE_INLINE static T coefficient(const T* from) {
    return *from;
  }
  GYRE_INLINE static void put(T* to, T value) { *to = value; }
  // Spelled out, or the compiler may fuse the other product and lengthen the recurrence.
  GYRE_INLINE static T add_product(T a, T b, T c) {
    if constexpr (target == Isa::scalar || target == Isa::sse2) {
      return a * b + c;
    } else {
      return __builtin_fmaf(a, b, c);
    }
  }
};

template <class T>
struct Vectors {
  using Value = Vec<T>;
  static constexpr size_t lanes = width<T>;
  template <class Stored>
  GYRE_INLINE static Value get(const Stored* from) {
    return in_register(load_as<T>(from));
  }
  template <size_t Uses>
  GYRE_INLINE static Value coefficient(const T* from) {
    return load_shared<Uses>(from);
  }
  template <class Stored>
  GYRE_INLINE static void put(Stored* to, Value value) {
    store_as<T>(to, value);
  }
  GYRE_INLINE static Value add_product(Value a, Value b, Value c) { return madd(a, b, c); }
};

// S sections over V vectors.
template <class Ops, size_t S, size_t V, class T>
[[gnu::noinline]] void run_biquads(const T* coefficients, T* state, const float* in, float* out,
                                   size_t stride, size_t frames) {
  constexpr size_t w = Ops::lanes;
  constexpr bool coefficients_fit = 2 * S * V + 5 * S + V + 1 <= registers;
  typename Ops::Value s[V][S][2];
  typename Ops::Value held[5 * S];
  GYRE_UNROLLED_FOR (size_t k = 0; k < 5 * S; ++k)
    held[k] = Ops::template coefficient<V>(coefficients + k * width<T>);
  GYRE_UNROLLED_FOR (size_t v = 0; v < V; ++v) {
    GYRE_UNROLLED_FOR (size_t k = 0; k < 2 * S; ++k)
      s[v][k / 2][k % 2] = Ops::get(state + (v * 2 * S + k) * w);
  }
  for (size_t f = 0; f < frames; ++f) {
    const T* stored = opaque(coefficients);
    typename Ops::Value x[V];
    GYRE_UNROLLED_FOR (size_t v = 0; v < V; ++v) x[v] = Ops::get(in + f * stride + v * w);
    GYRE_UNROLLED_FOR (size_t k = 0; k < S; ++k) {
      typename Ops::Value c[5];
      GYRE_UNROLLED_FOR (size_t i = 0; i < 5; ++i)
        c[i] = coefficients_fit ? held[5 * k + i]
                                : Ops::template coefficient<V>(stored + (5 * k + i) * width<T>);
      GYRE_UNROLLED_FOR (size_t v = 0; v < V; ++v) {
        const auto y = Ops::add_product(c[0], x[v], s[v][k][0]);
        s[v][k][0] = Ops::add_product(c[3], y, Ops::add_product(c[1], x[v], s[v][k][1]));
        s[v][k][1] = Ops::add_product(c[4], y, c[2] * x[v]);
        x[v] = y;
      }
    }
    GYRE_UNROLLED_FOR (size_t v = 0; v < V; ++v) Ops::put(out + f * stride + v * w, x[v]);
  }
  GYRE_UNROLLED_FOR (size_t v = 0; v < V; ++v) {
    GYRE_UNROLLED_FOR (size_t k = 0; k < 2 * S; ++k)
      Ops::put(state + (v * 2 * S + k) * w, s[v][k / 2][k % 2]);
  }
}

template <class Ops, size_t S, size_t V, class T>
void run_channels(size_t sections, const T* coefficients, T* state, const float* in, float* out,
                  size_t channels, size_t frames) {
  if constexpr (S > 1) {
    if (sections < S)
      return run_channels<Ops, S / 2, V>(sections, coefficients, state, in, out, channels, frames);
  }
  // Bands of frames keep the samples in L1 from one group of sections, or of channels, to the next.
  const size_t band = channels == 1 ? frames : 64;
  for (size_t f = 0; f < frames; f += band) {
    for (size_t c = 0; c < channels; c += V * Ops::lanes) {
      for (size_t k = 0; k < sections; k += S) {
        run_biquads<Ops, S, V>(coefficients + 5 * k * width<T>,
                               state + 2 * (c * sections + k * V * Ops::lanes),
                               (k == 0 ? in : out) + f * channels + c, out + f * channels + c, channels,
                               smaller(band, frames - f));
      }
    }
  }
}

void plain_loop(size_t sections, const float* coefficients, float* state, const float* in, float* out,
                size_t channels, size_t frames) {
  for (size_t f = 0; f < frames; ++f) {
    float* s = state;
    for (size_t channel = 0; channel < channels; ++channel) {
      float x = *in++;
      for (const float* c = coefficients; c != coefficients + 5 * sections; c += 5, s += 2) {
        const float y = c[0] * x + s[0];
        s[0] = c[1] * x + s[1] + c[3] * y;
        s[1] = c[2] * x + c[4] * y;
        x = y;
      }
      *out++ = x;
    }
  }
}

template <size_t S, class T>
void lane_a_section([[maybe_unused]] size_t sections, [[maybe_unused]] const T* coefficients,
                    [[maybe_unused]] T* state, [[maybe_unused]] const T* in, [[maybe_unused]] T* out,
                    [[maybe_unused]] size_t channels, [[maybe_unused]] size_t frames) {
  constexpr size_t w = width<T>;
  if constexpr (S <= w) {
    if (sections > S) return lane_a_section<2 * S>(sections, coefficients, state, in, out, channels, frames);
    Vec<T> c[5];
    GYRE_UNROLLED_FOR (size_t i = 0; i < 5; ++i) c[i] = load(coefficients + i * w);
    Vec<T> y = load(state);
    Vec<T> first = load(state + w);
    Vec<T> second = load(state + 2 * w);
    for (size_t f = 0; f < frames; ++f) {
      const Vec<T> x = delayed<T, 1>(y, splat(in[f]));
      y = madd(c[0], x, first);
      first = madd(c[3], y, madd(c[1], x, second));
      second = madd(c[4], y, c[2] * x);
      out[f] = y.data[S - 1];
    }
    store(state, y);
    store(state + w, first);
    store(state + 2 * w, second);
  }
}

// support::PolyBlepSaw with no branch. Two vectors are in flight, to hide the wrapping of the phase.
void poly_bleps(const float* cycles_per_frame, float* phases, float* out, size_t voices, size_t frames) {
  constexpr size_t w = width<float>;
  constexpr size_t in_flight = 2;
  const Vec<float> zero = splat(0.0F);
  const Vec<float> one = splat(1.0F);
  for (size_t first = 0; first < voices; first += in_flight * w) {
    Vec<float> step[in_flight];
    Vec<float> period[in_flight];
    Vec<float> at[in_flight];
    GYRE_UNROLLED_FOR (size_t v = 0; v < in_flight; ++v) {
      step[v] = load(cycles_per_frame + first + v * w);
      period[v] = divide(one, step[v]);
      at[v] = load(phases + first + v * w);
    }
    for (size_t f = 0; f < frames; ++f) {
      GYRE_UNROLLED_FOR (size_t v = 0; v < in_flight; ++v) {
        const Vec<float> left = larger(one - at[v] * period[v], zero);
        const Vec<float> next = at[v] + step[v];
        const Vec<float> past = next - one;
        const Vec<float> done = larger(past, zero) * period[v];
        store(out + f * voices + first + v * w,
              madd(left, left, madd(splat(2.0F), at[v], -one)) - done * done);
        at[v] = select(past >= zero, past, next);
      }
    }
    GYRE_UNROLLED_FOR (size_t v = 0; v < in_flight; ++v) store(phases + first + v * w, at[v]);
  }
}

template <class T>
size_t multiply_adds(T* sink) {
  constexpr size_t chains = 12;
  constexpr size_t rounds = 4096;
  const Vec<T> factor = splat(*sink / 4);
  const Vec<T> term = splat(*sink);
  Vec<T> sums[chains];
  GYRE_UNROLLED_FOR (size_t k = 0; k < chains; ++k) sums[k] = splat(static_cast<T>(k));
  for (size_t round = 0; round < rounds; ++round) {
    GYRE_UNROLLED_FOR (size_t k = 0; k < chains; ++k) sums[k] = madd(sums[k], factor, term);
  }
  GYRE_UNROLLED_FOR (size_t k = 1; k < chains; ++k) sums[0] = sums[0] + sums[k];
  store(sink + 1, sums[0]);
  return chains * rounds * width<T>;
}

// y = a (x - the last y) + the last x, where a section's last y is the next one's last x.
template <size_t InFlight>
void all_pass_chains(const float* coefficients, float* state, const float* in, float* out, size_t channels,
                     size_t output_frames) {
  constexpr size_t w = width<float>;
  constexpr size_t sections = 8;
  Vec<float> a[sections];
  GYRE_UNROLLED_FOR (size_t k = 0; k < sections; ++k) a[k] = splat(coefficients[k]);
  for (size_t c = 0; c < channels; c += InFlight * w, state += InFlight * w * (sections + 2)) {
    Vec<float> last[InFlight * (sections + 2)];
    GYRE_UNROLLED_FOR (size_t i = 0; i < InFlight * (sections + 2); ++i) last[i] = load(state + i * w);
    for (size_t f = 0; f < output_frames; ++f) {
      GYRE_UNROLLED_FOR (size_t v = 0; v < InFlight; ++v) {
        Vec<float>* const own = last + v * (sections + 2);
        Vec<float> x[2] = {load(in + (2 * f + 1) * channels + c + v * w),
                           load(in + 2 * f * channels + c + v * w)};
        GYRE_UNROLLED_FOR (size_t k = 0; k < sections; ++k) {
          const Vec<float> y = madd(a[k], x[k % 2] - own[k + 2], own[k]);
          own[k] = x[k % 2];
          x[k % 2] = y;
        }
        own[sections] = x[0];
        own[sections + 1] = x[1];
        store(out + f * channels + c + v * w, (x[0] + x[1]) * splat(0.5F));
      }
    }
    GYRE_UNROLLED_FOR (size_t i = 0; i < InFlight * (sections + 2); ++i) store(state + i * w, last[i]);
  }
}

}  // namespace
}  // namespace gyre::kernels::GYRE_TARGET

namespace gyre::bench {

template <Isa isa>
Baselines Baselines::on() {
  using namespace kernels::GYRE_TARGET;  // NOLINT(google-build-using-namespace)
  return {kernels::GYRE_TARGET::width<float>,
          {run_channels<Scalars<float>, 4, 1>, run_channels<Scalars<float>, 8, 1>,
           run_channels<Vectors<float>, 4, 1>, run_channels<Vectors<float>, 4, 2>,
           run_channels<Vectors<float>, 2, 2>, run_channels<Vectors<float>, 2, 4>},
          {run_channels<Vectors<double>, 4, 1>, run_channels<Vectors<double>, 4, 2>,
           run_channels<Vectors<double>, 2, 2>, run_channels<Vectors<double>, 2, 4>},
          {kernels::GYRE_TARGET::run_channels<kernels::GYRE_TARGET::Scalars<float>, 10, 1, float>,
           kernels::GYRE_TARGET::run_channels<kernels::GYRE_TARGET::Scalars<float>, 5, 1, float>,
           kernels::GYRE_TARGET::run_channels<kernels::GYRE_TARGET::Scalars<float>, 5, 2, float>,
           kernels::GYRE_TARGET::run_channels<kernels::GYRE_TARGET::Scalars<float>, 2, 2, float>},
          kernels::GYRE_TARGET::plain_loop,
          kernels::GYRE_TARGET::lane_a_section<4, float>,
          kernels::GYRE_TARGET::poly_bleps,
          {kernels::GYRE_TARGET::all_pass_chains<1>, kernels::GYRE_TARGET::all_pass_chains<2>},
          kernels::GYRE_TARGET::multiply_adds<float>};
}

template Baselines Baselines::on<kernels::GYRE_TARGET::target>();

}  // namespace gyre::bench

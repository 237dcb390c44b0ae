// Transposed direct form II, with the states in memory: the sections of one frame overlap those of the next.
#include "kernels/direct_form.hpp"

#include "base/precondition.hpp"
#include "kernels/traits.hpp"
#include "kernels/vector.hpp"

namespace gyre::kernels {
namespace GYRE_TARGET {
namespace {

// V is a vector of channels, or one channel's number. An Order of 0 stands for that of the tables.
template <class V, size_t Order, bool HasFeedback>
[[gnu::noinline]] void run_transposed(const DirectFormTables& shared_tables, double* state,
                                      Rows<const double> in, Rows<double> out, size_t frames) {
  const DirectFormTables tables = shared_tables;
  const size_t order = Order == 0 ? tables.order : Order;
  constexpr size_t w = std::is_same_v<V, double> ? 1 : width<double>;
  const auto get = [](const double* from) __attribute__((always_inline)) {
    if constexpr (w == 1)
      return *from;
    else
      return load(from);
  };
  const auto put = [](double* to, V value) __attribute__((always_inline)) {
    if constexpr (w == 1)
      *to = value;
    else
      store(to, value);
  };
  for (; frames != 0; --frames, in.data += in.stride, out.data += out.stride) {
    V x = get(in.data);
    const double* b = tables.coefficients;
    double* z = state;
    GYRE_ROLLED_FOR (size_t s = 0; s < tables.sections; ++s, b += 2 * (order + 1), z += order * w) {
      const double* const a = b + order + 1;
      const V y = order == 0 ? V(b[0]) * x : V(b[0]) * x + get(z);
      const auto fed_back = [&](size_t k, V sum) __attribute__((always_inline)) {
        return HasFeedback ? sum - V(a[k]) * y : sum;
      };
      if constexpr (Order == 2) {
        put(z, fed_back(1, V(b[1]) * x + get(z + w)));
      } else {
        // Vectorised across the states, each load would straddle two stores, and wait for both.
        for (size_t k = 1; k < order; ++k)
          put(z + (k - 1) * w, fed_back(k, V(b[k]) * x + get(opaque(z) + k * w)));
      }
      if (order > 0) put(z + (order - 1) * w, fed_back(order, V(b[order]) * x));
      x = y;
    }
    put(out.data, x);
  }
}

void run_direct_form_in_lanes(const DirectFormTables& tables, double* state, Rows<const double> in,
                              Rows<double> out, size_t channels, size_t frames) {
  using V = Vec<double>;
  auto* const recursive = tables.order == 2 ? run_transposed<V, 2, true> : run_transposed<V, 0, true>;
  auto* const run = tables.has_feedback ? recursive : run_transposed<V, 0, false>;
  for (size_t c = 0; c < channels; c += width<double>) {
    run(tables, state + c * tables.sections * tables.order, {in.data + c, in.stride},
        {out.data + c, out.stride}, frames);
  }
}

// With no feedback, the outputs and then the next state are the whole convolution, plus the last state.
void convolve_channel(const DirectFormTables& tables, double* state, Rows<const double> in, double* out,
                      size_t frames) {
  constexpr size_t w = width<double>;
  constexpr size_t together = 4;
  const size_t order = tables.order;
  double inputs[time_chunk + 2 * most_direct_states + together * w];
  double sums[time_chunk + most_direct_states + together * w];
  for (size_t i = 0; i < order; ++i) inputs[i] = 0;
  for (size_t i = 0; i < frames; ++i) inputs[order + i] = *row_at(in.data, i, in.stride);
  for (size_t i = 0; i < order + together * w; ++i) inputs[order + frames + i] = 0;
  for (size_t i = 0; i < frames + order; i += together * w) {
    Vec<double> y[together];
    GYRE_UNROLLED_FOR (size_t v = 0; v < together; ++v) y[v] = splat(0.0);
    GYRE_ROLLED_FOR (size_t k = 0; k <= order; ++k) {
      GYRE_UNROLLED_FOR (size_t v = 0; v < together; ++v)
        y[v] = madd(splat(tables.coefficients[order - k]), load(inputs + i + k + v * w), y[v]);
    }
    GYRE_UNROLLED_FOR (size_t v = 0; v < together; ++v) store(sums + i + v * w, y[v]);
  }
  for (size_t k = 0; k < order; ++k) sums[k] += state[k];
  for (size_t i = 0; i < frames; ++i) out[i] = sums[i];
  for (size_t k = 0; k < order; ++k) state[k] = sums[frames + k];
}

void run_direct_form_on_channel(const DirectFormTables& tables, double* state, Rows<const double> in,
                                double* out, size_t frames) {
  GYRE_EXPECTS(frames <= time_chunk && tables.sections * tables.order <= most_direct_states);
  if (!tables.has_feedback) return convolve_channel(tables, state, in, out, frames);
  auto* const run = tables.order == 2 ? run_transposed<double, 2, true> : run_transposed<double, 0, true>;
  run(tables, state, in, {out, 1}, frames);
}

}  // namespace
}  // namespace GYRE_TARGET

template <Isa isa>
DirectFormKernel DirectFormKernel::on() {
  return {GYRE_TARGET::run_direct_form_in_lanes, GYRE_TARGET::run_direct_form_on_channel};
}

template DirectFormKernel DirectFormKernel::on<GYRE_TARGET::target>();

}  // namespace gyre::kernels

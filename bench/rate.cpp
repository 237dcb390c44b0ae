// Changes of rate, in pairs. Names are pair/case/instruction set/channels/factor.
#include <memory>

#include "baselines.hpp"
#include "harness.hpp"
#include "kernels/dispatch.hpp"
#include "rate/anti_aliasing.hpp"
#include "support/rate_trials.hpp"

namespace gyre::bench {
namespace {

using support::channel_of;
using support::one_in;

// One call from one buffer to another, which is made once to check it.
template <class Call>
Contender checked_call(std::size_t channels, std::size_t in_frames, std::size_t out_frames, Call call,
                       const std::function<std::vector<double>(const std::vector<float>&)>& expected) {
  const auto in = std::make_shared<Buffer<float>>(Layout::interleaved, channels, in_frames);
  const auto out = std::make_shared<Buffer<float>>(Layout::interleaved, channels, out_frames);
  call(in->view, out->view);
  const double snr_db =
      support::snr_db(expected(channel_of(in->view, channels - 1)), channel_of(out->view, channels - 1));
  return {[=]() mutable {
            for (int k = 0; k < 8; ++k) call(in->view, out->view);
          },
          snr_db};
}

template <class Engine>
auto processing(Engine engine) {
  return [=](const auto& in, const auto& out) mutable { engine.process(in, out); };
}

// Over a Filter, for each frame at the higher rate. The design is that of SciPy's decimate().
void add_against_filter(Isa isa, std::size_t channels, std::size_t factor) {
  const Design design = chebyshev1(8, 0.05, lowpass(0.8), static_cast<double>(2 * factor));
  const std::size_t slow = 512 / factor;
  const std::size_t fast = slow * factor;
  const auto filtered = [=](const std::vector<float>& input) { return support::reference(design, input); };
  const auto filter = [=] {
    return checked_call(channels, fast, fast, processing(Filter<float>(design, channels, {.isa = isa})),
                        filtered);
  };
  const auto decimator = [=] {
    return checked_call(channels, fast, slow,
                        processing(Decimator<float>(design, factor, channels, {.isa = isa})),
                        [=](const auto& input) { return one_in(factor, filtered(input)); });
  };
  const auto interpolator = [=] {
    return checked_call(channels, slow, fast,
                        processing(Interpolator<float>(design, factor, channels, {.isa = isa})),
                        [=](const auto& input) {
                          std::vector<double> output = filtered(support::with_zeros(factor, input));
                          for (double& sample : output) sample *= static_cast<double>(factor);
                          return output;
                        });
  };
  const std::string tail = join("/", to_string(isa), "/", channels, "/", factor);
  add_pair("decimate" + tail, decimator, filter);
  add_pair("interpolate" + tail, interpolator, filter);
}

void add_halving(Isa isa) {
  constexpr std::size_t channels = 64;
  const AntiAliasing goal{.passband = 0.92, .attenuation_db = 99};
  const std::vector<double> a = detail::half_bands(2, goal).front().coefficients;
  const auto filtered = [=](const std::vector<float>& input) { return support::run_half_band(a, input); };
  const auto ours = [=] {
    return checked_call(channels, 512, 256, processing(Decimator<float>(2, channels, goal, {.isa = isa})),
                        [=](const auto& input) { return one_in(2, filtered(input)); });
  };
  const Baselines baselines = detail::kernel_for<Baselines>(isa);
  for (std::size_t variant = 0; variant < baselines.all_pass_chains.size(); ++variant) {
    const auto call =
        [run = baselines.all_pass_chains[variant], gains = std::vector<float>(a.begin(), a.end()),
         state = detail::AlignedVector<float>(10 * channels)](const auto& in, const auto& out) mutable {
          run(gains.data(), state.data(), in.channel(0), out.channel(0), channels, out.frames());
        };
    add_pair(join("halve/", to_string(isa), "/", variant + 1, "_in_flight"), ours, [=] {
      return checked_call(channels, 512, 256, call,
                          [=](const auto& input) { return one_in(2, filtered(input), 1); });
    });
  }
}

}  // namespace

void add_rate_benchmarks() {
  for (const Isa isa : widest_isas()) {
    for (const std::size_t channels : {64U, 1U}) {
      for (const std::size_t factor : {2U, 4U, 10U, 32U}) add_against_filter(isa, channels, factor);
    }
    add_halving(isa);
  }
}

}  // namespace gyre::bench

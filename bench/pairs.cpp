// Ratios near 1. A shared machine's speed drifts by more than they differ, so the two calls take turns, and
// the median of the ratios counts. Names here are pair/case/design/instruction set/number.
#include <cmath>
#include <memory>

#include "biquads.hpp"
#include "ten_bands.hpp"

namespace gyre::bench {
namespace {

struct Call {
  std::size_t channels = 64;
  std::size_t frames = 512;
  Layout layout = Layout::interleaved;
};

template <class T = float, class Engine>
Contender contender(Engine engine, const Design& design, const Call& call) {
  const auto in = std::make_shared<Buffer<T>>(call.layout, call.channels, call.frames);
  const auto out = std::make_shared<Buffer<T>>(call.layout, call.channels, call.frames);
  const double snr_db = check_filter(engine, design, in->view, out->view);
  const std::size_t calls = call.frames < 512 ? 1000 : 8;
  return {[=]() mutable {
            for (std::size_t k = 0; k < calls; ++k) engine.process(in->view, out->view);
          },
          snr_db};
}

template <class T = float>
std::function<Contender()> filtering(const Design& design, const FilterOptions& options, const Call& call) {
  return [=] { return contender<T>(Filter<float>(design, call.channels, options), design, call); };
}

void add_awkward_buffers(const std::string& name, const Design& design, Isa isa) {
  const FilterOptions options{.isa = isa};
  const std::string tail = join("/", name, "/", to_string(isa), "/");
  const std::size_t width = kernels::traits_of(isa).width(sizeof(float));
  for (std::size_t channels = 2; channels < 2 * width; ++channels) {
    if (channels == width) continue;
    add_pair(join(channels < width ? "under_one_vector" : "under_two_vectors", tail, channels),
             filtering(design, options, {channels}),
             filtering(design, options, {detail::round_up(channels, width)}));
  }
  add_pair(join("s16", tail, 64), filtering<std::int16_t>(design, options, {}),
           filtering(design, options, {}));
  add_pair(join("unaligned", tail, 64), filtering(design, options, {.layout = Layout::unaligned}),
           filtering(design, options, {}));
}

void add_carrying(const std::string& name, const Design& design, Isa isa) {
  for (const Call& call : {Call{1}, Call{64}, Call{.layout = Layout::planar}}) {
    add_pair(join("carried/", name, "/", to_string(isa), "/", call.channels, "_", name_of(call.layout)),
             filtering(design, {.structure = Structure::parallel, .isa = isa, .carried = true}, call),
             filtering(design, {.isa = isa}, call));
  }
}

void add_short_calls(const std::string& name, const Design& design, Isa isa) {
  for (const std::size_t frames : {1U, 8U}) {
    add_pair(join("short/", name, "/", to_string(isa), "/", frames),
             filtering(design, {.isa = isa}, {2, frames}), [=] {
               return contender(Biquads<float>::plain_loop(design, 2, isa), design, {2, frames});
             });
  }
}

}  // namespace

void add_pair_benchmarks() {
  for (const Isa isa : widest_isas()) {
    add_awkward_buffers("e8", support::e8(), isa);
    add_awkward_buffers("spike", support::spike_band(), isa);
    add_carrying("e8", support::e8(), isa);
    add_carrying("e16", support::e16(), isa);
    add_carrying("spike", support::spike_band(), isa);
    add_short_calls("e8", support::e8(), isa);
    add_short_calls("eq10", ten_bands(), isa);
    for (std::size_t variant = 0; variant < ten_biquad_variants; ++variant) {
      add_pair(
          join("settled_equalizer/", to_string(isa), "/", variant),
          [=] {
            return equalizing(
                std::make_shared<Biquads<float>>(Biquads<float>::ten_fused(ten_bands(), 2, isa, variant)),
                Layout::interleaved, false);
          },
          [=] { return gyre_equalizing(isa, false); });
    }
  }
}

}  // namespace gyre::bench

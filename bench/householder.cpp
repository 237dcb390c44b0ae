#include "harness.hpp"

namespace gyre::bench {
namespace {

using Triple = std::array<float, 3>;

// With their matrices, these fill 30 KB.
constexpr std::size_t pairs = 512;

std::vector<Triple> unit_vectors(std::uint64_t seed) {
  const std::vector<float> entries = support::noise<float>(3 * pairs, seed);
  std::vector<Triple> vectors;
  for (std::size_t i = 0; i < entries.size(); i += 3) {
    const float length = std::hypot(entries[i], entries[i + 1], entries[i + 2]);
    vectors.push_back({entries[i] / length, entries[i + 1] / length, entries[i + 2] / length});
  }
  return vectors;
}

// Of P x against y; entry(pair, k) reads the matrices.
template <class Entry>
double mapping_snr_db(const std::vector<Triple>& from, const std::vector<Triple>& to, Entry entry) {
  std::vector<float> wanted;
  std::vector<float> images;
  for (std::size_t i = 0; i < 3 * pairs; ++i) {
    const Triple& x = from[i / 3];
    wanted.push_back(to[i / 3][i % 3]);
    images.push_back(entry(i / 3, i % 3 * 3) * x[0] + entry(i / 3, i % 3 * 3 + 1) * x[1] +
                     entry(i / 3, i % 3 * 3 + 2) * x[2]);
  }
  return support::snr_db(wanted, images);
}

void time_scalar_loop(benchmark::State& state) {
  const std::vector<Triple> from = unit_vectors(1);
  const std::vector<Triple> to = unit_vectors(2);
  std::vector<std::array<float, 9>> matrices(pairs);
  const auto work = [&] {
    std::ranges::transform(from, to, matrices.begin(),
                           [](const Triple& x, const Triple& y) { return householder3(x, y); });
  };
  work();
  time_checked(state,
               mapping_snr_db(from, to, [&](std::size_t pair, std::size_t k) { return matrices[pair][k]; }),
               120, pairs, work);
}

void time_batch(benchmark::State& state, Isa isa) {
  const std::vector<Triple> from = unit_vectors(1);
  const std::vector<Triple> to = unit_vectors(2);
  const Buffer<float> all(Layout::planar, 15, pairs + 16);
  const auto part = [&](std::size_t first, std::size_t count) {
    return all.view.slice_channels(first, count).slice_frames(0, pairs);
  };
  for (std::size_t i = 0; i < 3 * pairs; ++i) {
    all.view(i % 3, i / 3) = from[i / 3][i % 3];
    all.view(3 + i % 3, i / 3) = to[i / 3][i % 3];
  }
  const Householder3Batch<float> batch({.isa = isa});
  const auto work = [&] { batch.process(part(0, 3), part(3, 3), part(6, 9)); };
  work();
  time_checked(
      state, mapping_snr_db(from, to, [&](std::size_t pair, std::size_t k) { return all.view(6 + k, pair); }),
      120, pairs, work);
}

}  // namespace

void add_householder_benchmarks() {
  add("householder3/scalar_loop", time_scalar_loop);
  for (const Isa isa : available_isas())
    add(join("householder3/batch/", to_string(isa)),
        [=](benchmark::State& state) { time_batch(state, isa); });
}

}  // namespace gyre::bench

// From a difference equation to decoupled sections. docs/state-space.md explains each step.
#include <cstdio>
#include <vector>

#include <gyre/gyre.hpp>

namespace {

void report(const char* name, const gyre::StateSpace& system) {
  const gyre::NoiseGain noise = gyre::roundoff_noise_gain(system);
  std::printf("%-10s gain at 500 Hz %.6f, noise gain %.3g in floating point and %.3g in fixed\n", name,
              std::abs(system.response(500, 48000)(0, 0)), noise.floating_point, noise.fixed_point);
}

}  // namespace

int main() {
  // A fourth-order low-pass near 1 kHz.
  const std::vector b{1.555e-5, 6.22e-5, 9.33e-5, 6.22e-5, 1.555e-5};
  const std::vector a{1.0, -3.65806030, 5.03143353, -3.08322830, 0.71010390};
  const gyre::Design design = gyre::Design::from_ba(b, a);

  const gyre::StateSpace direct = gyre::canonical_form(design);
  const gyre::StateSpace cascade = gyre::coupled_cascade_form(design);
  const gyre::BlockDiagonalization split = gyre::block_diagonalize(cascade);
  const gyre::StateSpace scaled = gyre::match_norms(split.system, split.block_sizes);
  const gyre::Filter<float> filter(gyre::to_design(scaled), 2);

  report("direct", direct);
  report("cascade", cascade);
  report("decoupled", split.system);
  report("scaled", scaled);
  std::printf("as a Filter: %.0f dB\n", filter.plan().predicted_snr_db);

  const std::vector<float> first{1, 0, 0, 0};
  const std::vector<float> everywhere{1, 1, 1, 1};
  const gyre::HouseholderMixer<float> mixer(gyre::Householder<float>(first, everywhere));
  std::vector<float> frame = first;
  mixer.process(gyre::interleaved(frame.data(), 4, 1));  // now 0.5 in every channel
  std::printf("mixed: %g %g %g %g\n", frame[0], frame[1], frame[2], frame[3]);
}

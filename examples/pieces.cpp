// Zero phase over a recording in pieces, as a scheduler would run it. Each loop but those of cross() could be
// shared between processes.
#include <cmath>
#include <iostream>
#include <vector>

#include <gyre/gyre.hpp>

int main() {
  constexpr std::size_t count = 8;
  constexpr std::size_t length = 1000;
  std::vector<float> input(count * length);
  for (std::size_t f = 0; f < input.size(); ++f) input[f] = std::sin(0.001F * static_cast<float>(f));
  std::vector<float> output(input.size());
  const gyre::BufferView<float> in = gyre::interleaved(input.data(), 1, input.size());
  const gyre::BufferView<float> out = gyre::interleaved(output.data(), 1, output.size());
  // It rings for far longer than a piece.
  const gyre::Design design = gyre::butterworth(2, gyre::highpass(0.1), 1000);

  gyre::PieceFilter<float> filter(design, 1, {.zero_phase = true});
  const std::size_t margin = filter.margin_frames();
  std::vector<gyre::RecordingPiece<float>> pieces(count);
  for (std::size_t k = 0; k < count; ++k) {
    pieces[k].samples = in.slice_frames(k * length, length);
    if (k > 0) pieces[k].before = in.slice_frames(k * length - margin, margin);
    if (k + 1 < count) pieces[k].after = in.slice_frames((k + 1) * length, margin);
  }

  std::vector<std::vector<double>> summary(count), forward(count), backward(count);
  for (std::size_t k = 0; k + 1 < count; ++k) summary[k] = filter.summarize_forward(pieces[k]);
  for (std::size_t k = 0; k + 1 < count; ++k) forward[k + 1] = filter.cross(forward[k], summary[k]);
  for (std::size_t k = 1; k < count; ++k) summary[k] = filter.summarize_backward(pieces[k], forward[k]);
  for (std::size_t k = count - 1; k > 0; --k) backward[k - 1] = filter.cross(backward[k], summary[k]);
  for (std::size_t k = 0; k < count; ++k)
    filter.filter(pieces[k], out.slice_frames(k * length, length), forward[k], backward[k]);

  gyre::filter_recording(design, in, in, {.zero_phase = true});
  float worst = 0;
  for (std::size_t f = 0; f < input.size(); ++f) {
    const float difference = std::abs(output[f] - input[f]);
    if (std::isnan(difference) || difference > worst) worst = difference;
  }
  std::cout << "the pieces differ from the whole by at most " << worst << '\n';
  return worst < 3e-6F ? 0 : 1;
}

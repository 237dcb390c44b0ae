// A filter bank that is retuned while it runs, and then a whole recording.
#include <iostream>
#include <thread>
#include <vector>

#include <gyre/gyre.hpp>

int main() {
  constexpr double rate = 48000;
  constexpr std::size_t frames = 256;
  std::vector<float> input(frames, 0.5F);
  std::vector<float> output(3 * frames);

  std::vector<gyre::Design> bands{gyre::linkwitz_riley(4, gyre::lowpass(200), rate),
                                  gyre::butterworth(2, gyre::bandpass(200, 2000), rate),
                                  gyre::eq::highpass(2000, 0.7, rate) * gyre::eq::peak(6000, 4, 2, rate)};
  gyre::Filter<float> bank(bands, {.min_snr_db = 120});
  bank.process(gyre::fan_out(input.data(), 3, frames), gyre::interleaved(output.data(), 3, frames));

  std::thread knob([&] {
    bands[0] = gyre::linkwitz_riley(4, gyre::lowpass(250), rate);
    bank.retune(bands, 480);  // the next process() starts a fade of 480 frames
  });
  for (int block = 0; block < 100; ++block) {
    bank.process(gyre::fan_out(input.data(), 3, frames), gyre::interleaved(output.data(), 3, frames));
  }
  knob.join();
  std::cout << "the low band has settled at " << output[0] << '\n';

  std::vector<float> ecg(12UL * 10000);
  const gyre::BufferView<float> view = gyre::interleaved(ecg.data(), 12, 10000);
  gyre::filter_recording(gyre::butterworth(4, gyre::bandpass(0.5, 40), 1000), view, view,
                         {.zero_phase = true});
}

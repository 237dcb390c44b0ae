// Eight voices of saw through swept, key-tracked filters. Writes polysynth.wav.
#include <array>
#include <cmath>
#include <cstdint>
#include <fstream>
#include <vector>

#include <gyre/gyre.hpp>

namespace {

constexpr int rate = 48000;
constexpr std::size_t voices = 8;
constexpr std::size_t block = 240;

class Synth {
 public:
  void note_on(int key) {
    const std::size_t voice = notes_++ % voices;
    const double hz = 440 * std::exp2((key - 69) / 12.0);
    oscillators_.start_note(voice);
    oscillators_.set_frequency(voice, hz);
    filters_.reset(voice);
    filters_.set_pitch(voice, hz);
    filters_.jump(voice, {.q = 5, .cutoff_ratio = 24});  // open at once,
    filters_.set(voice, {.q = 2, .cutoff_ratio = 1.5});  // and glide shut
    levels_[voice] = 0.15F;
  }

  void render(std::vector<std::int16_t>& song) {
    const gyre::BufferView<float> view = gyre::interleaved(samples_.data(), voices, block);
    oscillators_.render(view);
    filters_.process(view);
    for (std::size_t f = 0; f < block; ++f) {
      float sum = 0;
      for (std::size_t voice = 0; voice < voices; ++voice)
        sum += view(voice, f) * (levels_[voice] *= 0.99988F);
      song.push_back(static_cast<std::int16_t>(std::lrint(32767 * std::tanh(sum))));
    }
  }

 private:
  gyre::OscillatorBank<float> oscillators_{gyre::Waveform::saw(), voices, rate};
  gyre::SynthFilter<float> filters_{voices, rate, {.smoothing_seconds = 0.08}};
  std::array<float, voices> levels_{};
  std::array<float, voices * block> samples_{};
  std::size_t notes_ = 0;
};

bool write_wav(const char* path, const std::vector<std::int16_t>& samples) {
  std::ofstream file(path, std::ios::binary);
  const auto put = [&](std::size_t value, int bytes) {
    for (; bytes > 0; --bytes, value >>= 8U) file.put(static_cast<char>(value));
  };
  file << "RIFF";
  put(36 + 2 * samples.size(), 4);
  file << "WAVEfmt ";
  // The chunk's size; PCM; mono; frames and bytes a second; bytes and bits a frame.
  for (const auto& [value, bytes] :
       {std::pair{16, 4}, {1, 2}, {1, 2}, {rate, 4}, {2 * rate, 4}, {2, 2}, {16, 2}})
    put(static_cast<std::size_t>(value), bytes);
  file << "data";
  put(2 * samples.size(), 4);
  for (const std::int16_t sample : samples) put(static_cast<std::uint16_t>(sample), 2);
  return file.flush().good();
}

}  // namespace

int main() {
  Synth synth;
  std::vector<std::int16_t> song;
  for (const int root : {45, 41, 48, 43}) {
    for (const int interval : {0, 7, 12, 19, 26, 24, 19, 12}) {
      synth.note_on(root + interval);
      for (int i = 0; i < 36; ++i) synth.render(song);
    }
  }
  for (int i = 0; i < 200; ++i) synth.render(song);
  return write_wav("polysynth.wav", song) ? 0 : 1;
}

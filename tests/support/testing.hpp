#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <gyre/gyre.hpp>

#include "support/designs.hpp"
#include "support/signals.hpp"

namespace gyre::support {

// The named lists of numbers in a file of tests/data.
std::map<std::string, std::vector<double>> scipy_data(const std::string& file_name);

Design design_from_numbers(const std::vector<double>& six_to_a_row);

// The message of the Error that the call throws.
std::string refusal(const std::function<void()>& call);

// How often the call allocates or frees, on this thread. Only a sanitized build sees malloc() itself.
std::size_t heap_calls(const std::function<void()>& call);

// Whether GYRE_SLOW_BUILD is set, as ./dev does under a sanitizer or an emulator, where tests of endurance
// take a shorter run.
bool is_slow_build();

// The first where set-up has more bits than double, and the second on Apple's CPUs and Windows.
template <class T>
constexpr T by_width(T wide, T narrow) {
  return std::numeric_limits<detail::Wide>::digits > 53 ? wide : narrow;
}

// An empty value removes it.
void set_environment(const char* name, const std::string& value);

// A fixture whose tests run once for each instruction set.
class OnEveryIsa : public testing::TestWithParam<Isa> {};

// Holds samples, misaligned and with guard values between them, in one of these layouts: 0 interleaved,
// 1 planar by pointers, 2 interleaved with gaps, 3 planar by strides, 4 every other sample, 5 backwards.
template <class T>
class LaidOut {
 public:
  static constexpr int layouts = 6;
  static constexpr T guard = 77;

  LaidOut(int layout, std::size_t channels, std::size_t frames)
      : memory_(3 * (channels + 3) * (frames + 3), guard) {
    const auto c = static_cast<std::ptrdiff_t>(channels);
    const auto f = static_cast<std::ptrdiff_t>(frames);
    T* first = memory_.data() + 1;
    for (std::ptrdiff_t i = c - 1; i >= 0; --i) pointers_.push_back(first + i * (f + 3));
    const std::array<BufferView<T>, layouts> views{
        interleaved(first, channels, frames),           planar(pointers_.data(), channels, frames),
        strided(first, channels, frames, 1, c + 3),     strided(first, channels, frames, f + 1, 1),
        strided(first, channels, frames, 2, 2 * c + 1), strided(first + f * c, channels, frames, 1, -c)};
    view = views.at(static_cast<std::size_t>(layout));
  }
  LaidOut(const LaidOut&) = delete;
  LaidOut& operator=(const LaidOut&) = delete;
  ~LaidOut() = default;

  void fill(std::size_t channel, const std::vector<T>& samples) {
    for (std::size_t f = 0; f < view.frames(); ++f) view(channel, f) = samples[f];
  }

  bool guards_are_intact() const {
    return memory_.size() - static_cast<std::size_t>(std::ranges::count(memory_, guard)) <=
           view.channels() * view.frames();
  }

  BufferView<T> view;

 private:
  std::vector<T> memory_;
  std::vector<T*> pointers_;
};

template <class T>
BufferView<T> frames_of(std::vector<T>& samples, std::size_t channels = 1) {
  return interleaved(samples.data(), channels, samples.size() / channels);
}

// Interleaved samples, filtered.
template <class Processor, class T>
std::vector<T> processed(Processor& processor, std::vector<T> samples, std::size_t channels = 1) {
  processor.process(frames_of(samples, channels));
  return samples;
}

}  // namespace gyre::support

// NOLINTBEGIN(bugprone-macro-parentheses): the argument is a name
#define ON_EVERY_ISA(Suite)                                                    \
  class Suite : public gyre::support::OnEveryIsa {};                           \
  INSTANTIATE_TEST_SUITE_P(, Suite, testing::ValuesIn(gyre::available_isas()), \
                           [](const auto& test) { return std::string(to_string(test.param)); })
// NOLINTEND(bugprone-macro-parentheses)

#define EXPECT_REFUSED(call, fragment) \
  EXPECT_THAT(gyre::support::refusal([&] { (void)(call); }), testing::HasSubstr(fragment))

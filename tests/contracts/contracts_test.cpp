// The real-time contracts, for every class that processes.
#if defined(__linux__)
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <pthread.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>
#endif

#include <cfenv>
#include <cmath>
#include <cstdlib>

#include "support/testing.hpp"

namespace gyre::support {
namespace {

ON_EVERY_ISA(Contracts);

// Every real-time call, at several sizes and layouts.
template <class T>
class WorkoutIn {
 public:
  explicit WorkoutIn(Isa isa)
      : filter_(mixed_precision(), channels, {.isa = isa}),
        stereo_(e8(), 2, {.isa = isa}),
        voices_(channels, rate, {.isa = isa}),
        oscillators_(Waveform::square(), channels, rate, {.isa = isa}),
        equalizer_(channels, 9, rate, {.isa = isa}),
        stereo_equalizer_(2, 9, rate, {.isa = isa}),
        mixer_({noise<T>(channels, 1), noise<T>(channels, 2)}, {.isa = isa}),
        batch_({.isa = isa}) {
    for (const std::size_t factor : {1U, 4U, 6U}) {
      decimators_.emplace_back(factor, channels, AntiAliasing(), FilterOptions{.isa = isa});
      interpolators_.emplace_back(factor, channels, AntiAliasing(), FilterOptions{.isa = isa});
    }
    decimators_.emplace_back(
        butterworth(1, lowpass(100), rate) * Design::from_ba(std::array{1.0}, std::array{1.0, 1.0}), 3,
        channels, FilterOptions{.isa = isa});
    filter_.save_state(state_);
    filter_.start_steady(first_.view);
    filter_.retune(e16(), 1000);
    waiting_.assign(3, filter_);
    Filter<T>(e16(), channels, {.isa = isa}).save_state(next_state_);
    for (std::size_t c = 0; c < channels; ++c) {
      shuffled_[c] = second_.view.channel(c * 5 % channels);
      shuffled_integers_[c] = planar_integers_.view.channel(c * 5 % channels);
    }
  }

  void operator()() {
    waiting_[0].reset();
    waiting_[1].start_steady(first_.view);
    waiting_[2].restore_state(next_state_);
    filter_.save_state(state_);
    filter_.restore_state(state_);
    filter_.reset(2);
    for (const std::size_t frames : {0U, 1U, 5U, 64U, 600U}) {
      const BufferView<T> a = first_.view.slice_frames(0, frames);
      const BufferView<T> b = second_.view.slice_frames(0, frames);
      first_.view(3, 0) = NAN;
      filter_.process(a, b);
      filter_.process(planar_integers_.view.slice_frames(0, frames),
                      planar(shuffled_integers_.data(), channels, frames));
      filter_.process(b);
      stereo_.process(b.slice_channels(0, 2));
      voices_.process(b, planar(shuffled_.data(), channels, frames));
      voices_.set(1, {.cutoff_hz = 300});
      voices_.jump(2, {.cutoff_hz = 900});
      voices_.set_cutoff(3, 500);
      voices_.set_q(3, 2);
      voices_.set_mode(3, 0.5);
      voices_.set_band_gain(3, 1);
      voices_.set_cutoff_ratio(4, 2);
      voices_.set_pitch(4, 220);
      voices_.reset(5);
      voices_.process(a, b, {.q = a});
      oscillators_.set_sync(2, 900);
      oscillators_.render(b, {.width = a});
      oscillators_.render_mix(b.slice_channels(0, 1), gains_);
      oscillators_.render_mix(b.slice_channels(0, 1), gains_, {.width = b});
      oscillators_.render_ramped_mix(b.slice_channels(0, 1), gains_, gains_);
      oscillators_.start_note(17);
      mixer_.process(a, b);
      mixer_.process(b);
      batch_.process(a.slice_channels(4, 3), a.slice_channels(7, 3), b.slice_channels(0, 9));
      equalizer_.set(frames % 9, {EqShape::peak, 100, 6, 1});
      equalizer_.process(a, b);
      equalizer_.process(b, planar(shuffled_.data(), channels, frames));
      stereo_equalizer_.jump(frames % 9, {EqShape::notch});
      stereo_equalizer_.process(b.slice_channels(0, 2));
      filter_.process(integers_.view.slice_frames(0, frames));
      for (Decimator<T>& down : decimators_) {
        down.process(a, b);
        down.process(b, b);
        down.process(integers_.view.slice_frames(0, frames), b);
      }
      for (Interpolator<T>& up : interpolators_)
        up.process(a.slice_frames(0, frames / 6), b.slice_frames(0, frames / 6 * up.factor()));
    }
    for (Decimator<T>& down : decimators_) down.start_steady(first_.view);
    for (Interpolator<T>& up : interpolators_) up.reset();
    decimators_.back().reset(1);
    interpolators_.back().reset(1);
    voices_.reset();
    equalizer_.reset(1);
    equalizer_.reset();
    filter_.reset(3);
    filter_.reset();
    EXPECT_TRUE(filter_.plan().promised && !filter_.is_retuning());
  }

 private:
  static constexpr std::size_t channels = 18;
  Filter<T> filter_;
  Filter<T> stereo_;
  SynthFilter<T> voices_;
  OscillatorBank<T> oscillators_;
  Equalizer<T> equalizer_;
  Equalizer<T> stereo_equalizer_;
  HouseholderMixer<T> mixer_;
  Householder3Batch<T> batch_;
  std::vector<Decimator<T>> decimators_;
  std::vector<Interpolator<T>> interpolators_;
  std::array<T, channels> gains_{};
  std::vector<Filter<T>> waiting_;
  FilterState state_;
  FilterState next_state_;
  LaidOut<T> first_{0, channels, 600};
  LaidOut<T> second_{1, channels, 600};
  LaidOut<std::int16_t> integers_{0, channels, 600};
  LaidOut<std::int16_t> planar_integers_{1, channels, 600};
  std::array<T*, channels> shuffled_{};
  std::array<std::int16_t*, channels> shuffled_integers_{};
};

class Workout {
 public:
  explicit Workout(Isa isa) : in_float_(isa), in_double_(isa) {}

  void operator()() {
    in_float_();
    in_double_();
  }

 private:
  WorkoutIn<float> in_float_;
  WorkoutIn<double> in_double_;
};

TEST_P(Contracts, ProcessingNeverTouchesTheHeap) {
  ASSERT_GT(heap_calls([] { e8(); }), 0U);
  Workout workout(GetParam());
  EXPECT_EQ(heap_calls(std::ref(workout)), 0U);
}

#if defined(__linux__)

TEST_P(Contracts, ProcessingStaysWithinItsStack) {
#if defined(GYRE_SANITIZED)
  GTEST_SKIP() << "sanitizers pad every frame";
#endif
  constexpr char paint = 0x5A;
  std::vector<char> stack(std::size_t{1} << 20U, paint);
  Workout workout(GetParam());
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  ASSERT_EQ(pthread_attr_setstack(&attributes, stack.data(), stack.size()), 0);
  pthread_t thread{};
  const auto run = [](void* work) -> void* {
    (*static_cast<Workout*>(work))();
    return nullptr;
  };
  ASSERT_EQ(pthread_create(&thread, &attributes, run, &workout), 0);
  pthread_join(thread, nullptr);
  pthread_attr_destroy(&attributes);
  const auto used = stack.end() - std::ranges::find_if(stack, [](char byte) { return byte != paint; });
  std::printf("stack: %td KB\n", used / 1024);
  EXPECT_GT(used, 64 * 1024);
  EXPECT_LT(used, 128 * 1024);
}

// From here on, any system call but exit kills the process.
bool forbid_system_calls() {
  std::array<sock_filter, 4> rules{{{BPF_LD | BPF_W | BPF_ABS, 0, 0, offsetof(seccomp_data, nr)},
                                    {BPF_JMP | BPF_JEQ | BPF_K, 0, 1, SYS_exit_group},
                                    {BPF_RET | BPF_K, 0, 0, SECCOMP_RET_ALLOW},
                                    {BPF_RET | BPF_K, 0, 0, SECCOMP_RET_KILL_PROCESS}}};
  const sock_fprog program{rules.size(), rules.data()};
  return prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 &&
         prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program) == 0;
}

TEST_P(Contracts, ProcessingMakesNoSystemCall) {
#if defined(GYRE_SANITIZED)
  GTEST_SKIP() << "sanitizers make system calls of their own";
#endif
  constexpr int unsupported = 77;
  Workout workout(GetParam());
  const pid_t child = fork();
  if (child == 0) {
    if (!forbid_system_calls()) _exit(unsupported);
    workout();
    _exit(0);
  }
  int status = -1;
  waitpid(child, &status, 0);
  if (WIFEXITED(status) && WEXITSTATUS(status) == unsupported) GTEST_SKIP() << "no seccomp here";
  EXPECT_EQ(status, 0);
}

#if defined(__GLIBC__) && defined(__x86_64__)
TEST_P(Contracts, ProcessingSetsOffNoFloatingPointTrap) {
  Workout workout(GetParam());
  const pid_t child = fork();
  if (child == 0) {
    std::feclearexcept(FE_ALL_EXCEPT);
    feenableexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW);
    workout();
    _exit(0);
  }
  int status = -1;
  waitpid(child, &status, 0);
  EXPECT_EQ(status, 0);
}
#endif

#endif

TEST_P(Contracts, TheCallersFloatingPointModeIsKept) {
  Workout workout(GetParam());
  Filter<float> filter(e8(), 1, {.isa = GetParam()});
  Filter<float> twin = filter;
  const std::vector<float> input = noise<float>(100);
  std::fesetround(FE_UPWARD);
  workout();
  const std::vector<float> output = processed(filter, input);
  const volatile float one = 1;
  const volatile float tiny = 1e-38F;
  const volatile float rounded_up = one + tiny;
  const volatile float subnormal = tiny / 4;
  std::fesetround(FE_TONEAREST);
  EXPECT_GT(rounded_up, 1);
  EXPECT_EQ(std::fpclassify(subnormal), FP_SUBNORMAL);
  EXPECT_EQ(output, processed(twin, input));
}

TEST_P(Contracts, ADecayNeverBecomesSubnormal) {
  Filter<float> filter(eq::lowpass(5000, 0.7, rate), 17, {.isa = GetParam()});
  std::vector<float> samples(std::size_t{17} * 1000, 1e-42F);
  std::fill_n(samples.begin(), 17, 1.0F);
  for (const float sample : processed(filter, samples, 17)) ASSERT_NE(std::fpclassify(sample), FP_SUBNORMAL);
}

TEST_P(Contracts, ANonFiniteSampleHarmsOneChannelForOneCall) {
  constexpr std::size_t channels = 34;
  const std::vector<float> clean = noise<float>(channels * 64);
  for (const auto& [victim, frame, poison] :
       {std::tuple{5UL, 10UL, NAN}, {5, 63, INFINITY}, {33, 63, NAN}, {32, 0, -INFINITY}}) {
    Filter<float> filter(mixed_precision(), channels, {.isa = GetParam()});
    Filter<float> twin = filter;
    std::vector<float> dirty = clean;
    dirty[frame * channels + victim] = poison;
    dirty = processed(filter, dirty, channels);
    const std::vector<float> expected = processed(twin, clean, channels);
    for (std::size_t i = 0; i < clean.size(); ++i)
      ASSERT_TRUE(i % channels == victim || dirty[i] == expected[i]);
    EXPECT_EQ(filter.fault_count(), 1U);
    twin.reset(victim);
    EXPECT_EQ(processed(filter, clean, channels), processed(twin, clean, channels));
    EXPECT_EQ(twin.fault_count(), 0U);
  }
}

TEST_P(Contracts, ANonFiniteSampleSpoilsAtMost15FramesBeforeIt) {
  std::ptrdiff_t most = 0;
  for (std::ptrdiff_t frame = 32; frame < 64; ++frame) {
    Filter<float> filter(e8(), 1, {.isa = GetParam()});
    std::vector<float> samples = noise<float>(64);
    samples[static_cast<std::size_t>(frame)] = NAN;
    samples = processed(filter, samples);
    const auto spoilt = std::ranges::find_if(samples, [](float sample) { return std::isnan(sample); });
    ASSERT_LE(spoilt - samples.begin(), frame);
    most = std::max(most, frame - (spoilt - samples.begin()));
  }
  // The time kernel takes a vector of frames at once.
  const std::map<Isa, std::ptrdiff_t> wide{{Isa::avx512, 15}, {Isa::avx2, 7}};
  EXPECT_LE(most, wide.contains(GetParam()) ? wide.at(GetParam()) : 3);
}

TEST(Views, OfTheWrongShapeAreRefusedBeforeAnythingChanges) {
  Filter<float> filter(e8(), 2);
  Filter<float> twin = filter;
  std::vector<float> in(12, 1);
  std::vector<float> out(12, 7);
  const std::array<float*, 2> half{out.data(), nullptr};
  EXPECT_REFUSED(filter.process(frames_of(in, 3), frames_of(out, 2)),
                 "the input has 3 channels; it must have 2");
  EXPECT_REFUSED(filter.process(frames_of(in, 2), interleaved(out.data(), 2, 5)), "the output has 5 frames");
  EXPECT_REFUSED(filter.process(frames_of(in, 2), planar(half.data(), 2, 6)),
                 "channel 1 of the output is a null");
  EXPECT_REFUSED(filter.process(planar<float>(nullptr, 2, 6), frames_of(out, 2)), "null");
  EXPECT_REFUSED(filter.process(frames_of(in, 2), strided(out.data(), 2, 6, 0, 1)), "stride of 0");
  EXPECT_REFUSED(filter.process(frames_of(out, 2), strided(out.data(), 2, 6, 6, 1)),
                 "same memory in different layouts");
  EXPECT_REFUSED(frames_of(in, 2).slice_frames(4, 3), "last frame");
  EXPECT_REFUSED(frames_of(in, 2).slice_channels(2, 1), "last channel");
  EXPECT_REFUSED(filter.reset(2), "channel 2 does not exist");
  EXPECT_THAT(out, testing::Each(7));
  EXPECT_EQ(processed(filter, in, 2), processed(twin, in, 2));
  EXPECT_NO_THROW(filter.process(interleaved<float>(nullptr, 2, 0)));
}

TEST(Filters, CopiesCarryTheStateAndShareNothing) {
  const std::vector<float> input = noise<float>(300);
  Filter<float> original(e8(), 3);
  const std::vector<float> first = processed(original, input, 3);
  Filter<float> copy(e16(), 1);
  copy = original;
  const std::vector<float> second = processed(original, input, 3);
  EXPECT_NE(first, second);
  Filter<float> moved = std::move(copy);
  EXPECT_EQ(processed(moved, input, 3), second);
  moved.reset();
  EXPECT_EQ(processed(moved, input, 3), first);
}

TEST(Filters, RunUpToTheChannelLimitAndNoFurther) {
  EXPECT_REFUSED(Filter<float>(e8(), 0), "channels is 0");
  EXPECT_REFUSED(Filter<float>(e8(), max_channels + 1), "65537; give 1 to 65536");
  EXPECT_REFUSED(Filter<float>(std::vector<Design>{}), "channels is 0");
  Filter<float> filter(e8(), max_channels);
  const std::vector<float> output = processed(filter, std::vector<float>(max_channels, 1), max_channels);
  EXPECT_FLOAT_EQ(output.back(), static_cast<float>(reference(e8(), std::vector<float>{1})[0]));
}

TEST(Dispatch, TakesTheWidestUnlessForced) {
  set_environment("GYRE_ISA", "");
  EXPECT_EQ(Filter<float>(e8(), 1).plan().isa, available_isas().back());
  set_environment("GYRE_ISA", "scalar");
  EXPECT_EQ(Filter<float>(e8(), 1).plan().isa, Isa::scalar);
  set_environment("GYRE_ISA", "mmx");
  EXPECT_REFUSED(Filter<float>(e8(), 1), "GYRE_ISA is \"mmx\"");
  set_environment("GYRE_ISA", "");
  const Isa foreign = available_isas().back() == Isa::neon ? Isa::avx2 : Isa::neon;
  EXPECT_REFUSED(Filter<float>(e8(), 1, {.isa = foreign}), "this CPU cannot run");
}

TEST(Views, OfNullPointersAreRefusedWhenSlicedToo) {
  Filter<float> filter(e8(), 2);
  std::vector<float> samples(64);
  const std::array<float*, 2> half{samples.data(), nullptr};
  EXPECT_REFUSED(filter.process(planar(half.data(), 2, 64).slice_frames(16, 32)),
                 "channel 1 of the input is a null");
  EXPECT_REFUSED(filter.process(interleaved<float>(nullptr, 3, 64).slice_channels(1, 2).slice_frames(16, 32)),
                 "null");
}

TEST(Views, MayShareOnlyTheirFirstChannelWhateverTheirStrides) {
  std::vector<float> memory = noise<float>(400);
  const std::vector<double> expected = reference(e8(), std::vector(&memory[200], &memory[300]));
  Filter<float> filter(e8(), 2);
  filter.process(strided(memory.data(), 2, 100, 200, 1), strided(memory.data(), 2, 100, 300, 1));
  EXPECT_GT(snr_db(expected, std::vector(memory.begin() + 300, memory.end())), 110);
  for (const auto& [from, to] : {std::pair{200, 250}, {250, 200}, {-4, 139}}) {
    const BufferView<float> in = strided(&memory[4], 2, 100, from, 1);
    const BufferView<float> out = strided(&memory[4], 2, 100, to, 1);
    EXPECT_REFUSED(filter.process(in, out), "different layouts");
  }
}

TEST(Views, OfManyChannelsInPlaceMayThrowSomeAway) {
  constexpr std::size_t channels = 3000;
  std::vector<float> memory(4 * (channels + 1), 1);
  std::vector<float*> in(channels);
  for (std::size_t c = 0; c < channels; ++c) in[c] = &memory[4 * c];
  std::vector<float*> out = in;
  out[5] = out[9] = &memory[4 * channels];
  Filter<float> filter(design_from_numbers({2, 0, 0, 1, 0, 0}), channels);
  filter.process(planar(in.data(), channels, 4), planar(out.data(), channels, 4));
  EXPECT_EQ(std::ranges::count(memory, 1), 8);
  for (const std::size_t victim : {2U, 20U}) {
    out[9] = in[victim];
    EXPECT_REFUSED(filter.process(planar(in.data(), channels, 4), planar(out.data(), channels, 4)),
                   "at most 2048");
  }
}

}  // namespace
}  // namespace gyre::support

#include <gyre/direct_form.hpp>

#include <numeric>

#include "base/float_mode.hpp"
#include "base/padding.hpp"
#include "base/wide.hpp"
#include "buffers/view_checks.hpp"
#include "buffers/walker.hpp"
#include "kernels/direct_form.hpp"
#include "kernels/dispatch.hpp"

namespace gyre {

static_assert(kernels::most_direct_states == max_poles);

// The states of one call.
class DirectForm::Run final : private detail::Job<double> {
 public:
  Run(const DirectForm& form, std::size_t channels)
      : Job({.lane_channels = channels - channels_alone(form, channels)}),
        tables_{form.sections_, form.order_, form.has_feedback_, form.coefficients_.data()},
        kernel_(detail::kernel_for<kernels::DirectFormKernel>(form.isa_)),
        walker_(form.isa_),
        lanes_(form.state_size(), shape().lane_channels, walker_.width()),
        alone_(form.state_size() * (channels - shape().lane_channels)) {}

  double& state(std::size_t channel, std::size_t k) {
    if (channel < shape().lane_channels) return lanes_(channel, k);
    return alone_[(channel - shape().lane_channels) * lanes_.fields() + k];
  }

  // As if that frame had always been the input.
  template <class Sample>
  void settle(const BufferView<Sample>& samples, std::size_t frame) {
    const std::size_t order = tables_.order;
    detail::Wide level = 1;
    for (std::size_t s = 0; s < tables_.sections; ++s) {
      const double* const b = tables_.coefficients + 2 * s * (order + 1);
      const double* const a = b + order + 1;
      const detail::Wide gain =
          std::accumulate(b, a, detail::Wide{0}) / std::accumulate(a, a + order + 1, detail::Wide{0});
      detail::Wide sum = 0;
      for (std::size_t k = order; k > 0; --k) {
        sum += level * (b[k] - a[k] * gain);
        for (std::size_t c = 0; c < samples.channels(); ++c)
          state(c, s * order + k - 1) = static_cast<double>(sum) * samples(c, frame);
      }
      level *= gain;
    }
  }

  // report(frames) is called between stints, outside the floating-point mode.
  template <class In, class Out>
  void sweep(const BufferView<const In>& in, const BufferView<Out>& out, bool backwards,
             const std::function<void(std::size_t)>& report = {}) {
    constexpr std::size_t stint_samples = std::size_t{1} << 20U;
    const std::size_t stint = detail::quotient_of(stint_samples, in.channels());
    detail::for_each_span(0, in.frames(), stint, [&](std::size_t done, std::size_t frames) {
      if (done > 0 && report) report(done);
      const detail::FloatMode mode;
      const std::size_t first = backwards ? in.frames() - done - frames : done;
      walker_.walk_converting({.region = {0, in.channels(), 0, frames}, .backwards = backwards},
                              in.slice_frames(first, frames), out.slice_frames(first, frames), *this);
    });
  }

 private:
  // With feedback a channel is bound by latency, so two are already better in a vector.
  static std::size_t channels_alone(const DirectForm& form, std::size_t channels) {
    const std::size_t width = kernels::traits_of(form.isa_).width(sizeof(double));
    const std::size_t spare = channels & (width - 1);
    return spare <= (form.has_feedback_ ? 1 : kernels::most_time_channels(width)) ? spare : 0;
  }

  void on_vectors(const detail::Piece<double>& piece) override {
    kernel_.in_lanes(tables_, lanes_.values().data() + piece.region.channel * lanes_.fields(), piece.in,
                     piece.out, piece.region.channels, piece.region.frames);
  }

  void on_channel(const detail::Piece<double>& piece) override {
    kernel_.on_channel(tables_,
                       alone_.data() + (piece.region.channel - shape().lane_channels) * lanes_.fields(),
                       piece.in, piece.out.data, piece.region.frames);
  }

  kernels::DirectFormTables tables_;
  kernels::DirectFormKernel kernel_;
  detail::Walker<double> walker_;
  detail::LaneFields<double> lanes_;
  std::vector<double> alone_;
};

namespace {

// For one of so many passes over the frames.
std::function<void(std::size_t)> reporter(const DirectForm::Progress& progress, std::size_t frames,
                                          float pass, float passes) {
  if (!progress) return {};
  return [&progress, frames, pass, passes](std::size_t done) {
    progress((pass + static_cast<double>(done) / static_cast<double>(frames)) / passes);
  };
}

}  // namespace

template <class In, class Out>
void DirectForm::run(const BufferView<const In>& in, const BufferView<Out>& out,
                     const BufferView<double>& state, const Progress& progress) const {
  const std::size_t channels = in.channels();
  detail::require_channel_count("channels", channels);
  detail::require_views(in, out, channels);
  if (detail::is_given(state)) detail::require_view("the state", state, channels, state_size());
  Run run(*this, channels);
  const auto for_each_state = [&](auto visit) {
    for (std::size_t c = 0; c < state.channels(); ++c) {
      for (std::size_t k = 0; k < state.frames(); ++k) visit(state(c, k), run.state(c, k));
    }
  };
  for_each_state([](double given, double& own) { own = given; });
  run.sweep(in, out, false, reporter(progress, in.frames(), 0, 1));
  for_each_state([](double& given, double own) { given = own; });
}

template <class In, class Out>
void DirectForm::run_both_ways(const BufferView<const In>& in, const BufferView<Out>& out, Padding padding,
                               std::size_t padding_frames, const Progress& progress) const {
  const std::size_t channels = in.channels();
  const std::size_t frames = in.frames();
  detail::require_channel_count("channels", channels);
  detail::require_views(in, out, channels);
  if (!settles())
    detail::refuse("the filter has a pole at z = 1, so zero phase has no steady state to start from");
  if (frames <= padding_frames)
    detail::refuse("the input has ", frames, " frames; it must have more than the padding, ", padding_frames);

  std::vector<double> room(2 * channels * padding_frames);
  const BufferView<double> before = interleaved(room.data(), channels, padding_frames);
  const BufferView<double> after = interleaved(room.data() + room.size() / 2, channels, padding_frames);
  for (std::size_t k = 1; k <= padding_frames; ++k) {
    for (std::size_t c = 0; c < channels; ++c) {
      before(c, padding_frames - k) = detail::padded(padding, in(c, 0), in(c, k));
      after(c, k - 1) = detail::padded(padding, in(c, frames - 1), in(c, frames - 1 - k));
    }
  }
  Run run(*this, channels);
  padding_frames > 0 ? run.settle(before, 0) : run.settle(in, 0);
  run.sweep<double>(before, before, false);
  run.sweep(in, out, false, reporter(progress, frames, 0, 2));
  run.sweep<double>(after, after, false);
  padding_frames > 0 ? run.settle(after, padding_frames - 1) : run.settle(out, frames - 1);
  run.sweep<double>(after, after, true);
  run.sweep<Out>(out, out, true, reporter(progress, frames, 1, 2));
}

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types
#define GYRE_DIRECT_FORM(In, Out)                                                                       \
  template void DirectForm::run(const BufferView<const In>&, const BufferView<Out>&,                    \
                                const BufferView<double>&, const Progress&) const;                      \
  template void DirectForm::run_both_ways(const BufferView<const In>&, const BufferView<Out>&, Padding, \
                                          std::size_t, const Progress&) const
// NOLINTEND(bugprone-macro-parentheses)
GYRE_DIRECT_FORM(float, float);
GYRE_DIRECT_FORM(float, double);
GYRE_DIRECT_FORM(double, float);
GYRE_DIRECT_FORM(double, double);
#undef GYRE_DIRECT_FORM

}  // namespace gyre

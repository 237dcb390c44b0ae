#include "rate/time_steps.hpp"

#include <algorithm>

#include "kernels/dispatch.hpp"
#include "kernels/traits.hpp"

namespace gyre::detail {
namespace {

// In the order of kernels::RateTimeStep.
std::vector<Wide> time_table(const StepMap& step, std::size_t lead_rows, std::size_t rows,
                             std::size_t width) {
  const std::size_t inputs = step.k.columns();
  const auto entry = [&](std::size_t row, std::size_t column) -> Wide {
    if (row < step.o.rows()) return column < inputs ? step.h(row, column) : step.o(row, column - inputs);
    if (row < lead_rows || row >= lead_rows + step.e.rows()) return 0;
    return column < inputs ? step.k(row - lead_rows, column) : step.e(row - lead_rows, column - inputs);
  };
  std::vector<Wide> table;
  for_each_span(0, rows, kernels::rate_time_vectors * width, [&](std::size_t first, std::size_t count) {
    for (std::size_t column = 0; column < inputs + step.e.rows(); ++column) {
      for (std::size_t row = first; row < first + count; ++row) table.push_back(entry(row, column));
    }
  });
  return table;
}

}  // namespace

template <class Sample, class Real>
TimeSteps<Sample, Real>::TimeSteps(const SkippingPlan& plan)
    : change_(plan.system.change),
      stepping_(plan.layout.along_time),
      kernel_(kernel_for<kernels::RateTimeKernel<Sample, Real>>(plan.plan.isa)) {
  const std::size_t channels = plan.layout.time_channels;
  if (channels == 0) return;
  const std::size_t width = plan.layout.width;
  const std::size_t states = plan.system.states;
  const std::size_t longest = std::max(stepping_.first_frames, stepping_.later_frames);
  const bool carried = plan.plan.stages.front().carried;
  const std::size_t rows = round_up(change_.out().frames_before(longest) + states, width);
  // At the end, they lie in the fewest vectors.
  bases = rows - states;
  remainders = carried ? rows + bases : 0;

  const auto tables = std::make_shared<Tables>();
  tables_ = tables;
  tables->is_state.resize(rows);
  std::fill_n(&tables->is_state[bases], states, Real{1});
  for (std::size_t k = 0; k < (stepping_.later_frames > 0 ? 2 : 1); ++k) {
    const StepMap step = k == 0 ? plan.system.step(0, stepping_.first_frames)
                                : plan.system.step(stepping_.first_frames, stepping_.later_frames);
    for (const Wide entry : time_table(step, bases, rows, width))
      tables->matrices[k].push_back(static_cast<Real>(entry));
    tables->steps[k] = {step.k.columns(),           step.o.rows(),           bases,  states, rows / width,
                        tables->matrices[k].data(), tables->is_state.data(), carried};
  }
  state = {2 * rows, channels, 1};
  pending = {round_up(change_.in().frames_before(longest), kernels::widest_vector), channels, 1};
  unfinished_.resize(2 * rows);
}

template <class Sample, class Real>
void TimeSteps<Sample, Real>::run(std::size_t channel, std::size_t frame, std::size_t frames,
                                  kernels::Rows<const Sample> in, Sample* out) {
  const auto [first_frames, later_frames] = stepping_;
  const std::size_t period = later_frames == 0 ? first_frames : change_.factor;
  for (frame = remainder_of(frame, period); frames > 0;) {
    const bool is_first = frame < first_frames;
    const kernels::RateTimeStep<Real>& step = tables_->steps[is_first ? 0 : 1];
    const std::size_t length = is_first ? first_frames : later_frames;
    const std::size_t done = is_first ? frame : remainder_of(frame - first_frames, later_frames);
    std::size_t taken = std::min(frames, length - done);
    if (taken < length) {
      run_part(step, channel, {0, 1, done, taken}, length, in, out);
    } else {
      const std::size_t alike =
          later_frames == 0 ? frames : std::min(frames, is_first ? length : period - frame);
      const std::size_t count = quotient_of(alike, length);
      kernel_.run(step, &state(channel, 0), &state(channel, 0), in, out, count);
      in.data += static_cast<std::ptrdiff_t>(count * step.inputs) * in.stride;
      out += count * step.outputs;
      taken = count * length;
    }
    // A run that crosses the end of a period stops at the end of one.
    frame = frame + taken >= period ? 0 : frame + taken;
    frames -= taken;
  }
}

// No output hears a later input, so the whole step can be worked out early, with zeros for those to come.
template <class Sample, class Real>
void TimeSteps<Sample, Real>::run_part(const kernels::RateTimeStep<Real>& step, std::size_t channel,
                                       Region part, std::size_t length, kernels::Rows<const Sample>& in,
                                       Sample*& out) {
  const std::size_t end = part.frame + part.frames;
  Sample* const inputs = &pending(channel, 0);
  const auto before_end = [&](const Pace& pace, std::size_t all) {
    return end == length ? all : std::min(pace.frames_before(end), all);
  };
  const std::size_t known = before_end(change_.in(), step.inputs);
  for (std::size_t j = change_.in().frames_before(part.frame); j < known; ++j, in.data += in.stride)
    inputs[j] = *in.data;
  const std::size_t given = std::min(change_.out().frames_before(part.frame), step.outputs);
  const std::size_t due = before_end(change_.out(), step.outputs);
  if (given == due && end < length) return;

  std::array<Sample, kernels::rate_time_step> outputs;
  Real* const own = &state(channel, 0);
  kernel_.run(step, own, end == length ? own : unfinished_.data(), {inputs, 1}, outputs.data(), 1);
  out = std::copy_n(outputs.data() + given, due - given, out);
  if (end == length) std::fill_n(inputs, step.inputs, Sample{0});
}

template class TimeSteps<float, float>;
template class TimeSteps<float, double>;
template class TimeSteps<double, double>;

}  // namespace gyre::detail

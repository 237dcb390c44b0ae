#include <gyre/recording.hpp>

#include "audio_reader.hpp"
#include "audio_writer.hpp"
#include "design_source.hpp"
#include "messages.hpp"
#include "progress.hpp"

namespace gyre::cli {
namespace {

template <class T>
RecordingReport filter_file(const FilterCommand& command, std::span<const Design> designs,
                            AudioReader& reader, AudioWriter& writer) {
  ProgressBar bar;
  const RecordingStream<T> stream{
      reader.format().channels, reader.format().frames,
      [&](std::size_t first_frame, std::span<T> samples) { reader.read(first_frame, samples); },
      [&](std::span<const T> samples) { writer.write(samples); }};
  return filter_recording(designs, stream,
                          {.filter = {.min_snr_db = command.min_snr_db},
                           .zero_phase = command.zero_phase,
                           .steady_start = command.steady_start,
                           .padding_frames = command.padding_frames,
                           .threads = command.threads,
                           .progress = [&](double done) { bar.show(done); }});
}

}  // namespace

void run(const FilterCommand& command) {
  check_design(command.design);
  AudioReader reader(command.input);
  const AudioFormat& source = reader.format();
  const std::vector<Design> designs =
      designs_for(command.design, command.input.rate.value_or(source.rate), source);
  const AudioFormat format = output_format(command.output_path, source, command.format, true);
  AudioWriter writer(command.output_path, format);

  const bool in_double =
      command.precision.empty() ? format.encoding == SF_FORMAT_DOUBLE : command.precision == "f64";
  const RecordingReport report =
      (in_double ? filter_file<double> : filter_file<float>)(command, designs, reader, writer);
  writer.commit("use --format f32, or lower the filter's gain");
  if (const auto position = report.first_non_finite) {
    warn(
        "{} holds NaN or infinity, first at frame {} (from 0) of channel {} (from 1); each spoils its own "
        "sample, and restarts that channel from rest",
        command.input.path, position->frame, position->channel + 1);
  } else if (report.fault_count > 0) {
    warn("the filter overflowed to infinity {} times; lower its gain, or use --precision f64",
         report.fault_count);
  }
  if (!report.plan.promised)
    warn("a pole lies on the unit circle, so rounding errors pile up and --min-snr is not promised");
}

}  // namespace gyre::cli

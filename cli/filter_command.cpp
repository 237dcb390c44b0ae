#include <gyre/rate.hpp>
#include <gyre/recording.hpp>

#include "audio_writer.hpp"
#include "design_source.hpp"
#include "input/audio_reader.hpp"
#include "kept_channels.hpp"
#include "messages.hpp"
#include "metadata/lower_rate.hpp"
#include "output/output_format.hpp"
#include "progress.hpp"

namespace gyre::cli {
namespace {

// A pipe is filtered in steps of a fixed size, so that the output follows soon and never depends on timing.
constexpr std::size_t pipe_step_frames = 4096;

// The significant bits of a sample. A lossy codec decodes to float.
int precision_bits(const AudioFormat& format) {
  if (format.encoding == SF_FORMAT_DOUBLE) return std::numeric_limits<double>::digits;
  return format.integer_bits() > 0 ? format.integer_bits() : std::numeric_limits<float>::digits;
}

bool exceeds_float(const AudioFormat& format) {
  return precision_bits(format) > std::numeric_limits<float>::digits;
}

bool is_s16(const AudioFormat& format) { return format.encoding == SF_FORMAT_PCM_16 && !format.is_unsigned; }

std::vector<std::size_t> kept_channels(const FilterCommand& command, const AudioFormat& source,
                                       const AudioFormat& format) {
  if (!command.kept_channels) return {};
  std::vector<std::size_t> kept = parse_channel_list(*command.kept_channels, source.channels);
  if (command.precision == "f32" && exceeds_float(source))
    reject("--precision f32 cannot hold the samples that --keep-channels should leave untouched; remove it");
  if (format.is_lossy() || precision_bits(format) < precision_bits(source) ||
      (format.integer_bits() > 0 && source.integer_bits() == 0))
    warn("the kept channels are not filtered, but the output's sample format cannot hold them exactly");
  return kept;
}

// Zero phase passes through it twice, which doubles its ripple.
Design built_in_design(std::size_t factor, bool zero_phase) {
  return anti_aliasing_filter(factor, {.ripple_db = AntiAliasing().ripple_db / (zero_phase ? 2 : 1)});
}

template <class T>
RecordingReport filter_file(const FilterCommand& command, std::span<const Design> designs,
                            const std::vector<std::size_t>& kept_list, AudioReader& reader,
                            AudioWriter& writer) {
  const AudioFormat& source = reader.format();
  KeptChannels<T> kept(kept_list, source.channels, command.decimate.value_or(1));
  RecordingStream<T> stream{source.channels, source.frames};
  stream.write = [&](std::span<const T> samples) { writer.write(kept.restored(samples)); };
  std::size_t position = 0;
  if (source.frames_are_known) {
    stream.read = [&](std::size_t first_frame, std::span<T> samples) {
      reader.read(first_frame, samples);
      kept.take_from(first_frame, samples);
    };
  } else {
    stream.read_next = [&](std::span<T> samples) {
      const std::size_t frames =
          reader.read_next(samples.first(std::min(samples.size(), pipe_step_frames * source.channels)));
      kept.take_from(position, samples.first(frames * source.channels));
      position += frames;
      return frames;
    };
  }
  ProgressBar bar;
  return filter_recording(designs, stream,
                          {.filter = {.min_snr_db = command.min_snr_db},
                           .zero_phase = command.zero_phase,
                           .steady_start = command.steady_start,
                           .padding_frames = command.padding_frames,
                           .threads = command.threads,
                           .progress = [&](double done) { bar.show(done); },
                           .decimate = command.decimate.value_or(1)});
}

}  // namespace

void run(const FilterCommand& command) {
  const std::size_t factor = command.decimate.value_or(1);
  if (factor == 0 || factor > max_rate_factor)
    reject("--decimate is {}; give 1 to {}", factor, max_rate_factor);
  const bool is_built_in = command.decimate && !is_given(command.design);
  if (!is_built_in) check_design(command.design);
  require_apart("OUT", command.output_path, command.design.coefficients_path);
  AudioReader reader(command.input);
  reader.require_safe_to_write(command.output_path);
  const AudioFormat& source = reader.format();
  const std::vector<Design> designs =
      is_built_in ? std::vector{built_in_design(factor, command.zero_phase)}
                  : designs_for(command.design, command.input.rate.value_or(source.exact_rate()), source);
  const bool is_in_place = reader.is_file_at(command.output_path);
  const AudioFormat format = output_format(
      at_lower_rate(source, factor), {command.output_path, command.format, command.container, is_in_place});
  if (is_in_place && moves_disputed_channels(format))
    fail(
        "will not overwrite {}: programs disagree on the order of its 7.1 channels. Write to another name, "
        "and check the result",
        command.output_path);
  const std::vector<std::size_t> kept = kept_channels(command, source, format);
  AudioWriter writer(command.output_path, format);

  const bool in_double = command.precision.empty()
                             ? exceeds_float(source) || format.encoding == SF_FORMAT_DOUBLE
                             : command.precision == "f64";
  // The library converts these on its threads, and leaves this one to read and write.
  const auto in_float = is_s16(source) && is_s16(format) ? filter_file<std::int16_t> : filter_file<float>;
  const RecordingReport report =
      (in_double ? filter_file<double> : in_float)(command, designs, kept, reader, writer);
  writer.count_clipped(report.clip_count);
  reader.require_safe_to_write(command.output_path);
  writer.commit("use --format f32, or lower the filter's gain");
  if (const Names stale = metadata_in_doubt(format); factor > 1 && !stale.empty())
    warn("check this metadata, which may need the old rate or its frames: {}", listed(stale));
  if (reader.is_empty_pipe()) warn("{} held no audio; check the program that feeds it", reader.name());
  if (is_in_place && format.is_lossy() && source.is_lossy())
    warn(
        "{} was replaced by a second lossy encoding, which loses quality each time; to avoid that, write "
        ".flac or .wav",
        command.output_path);
  if (const auto position = report.first_non_finite) {
    warn(
        "{} holds NaN or infinity, first at frame {} (from 0) of channel {} (from 1); each is a gap, and the "
        "stretches between gaps are filtered by themselves",
        reader.name(), position->frame, position->channel + 1);
  } else if (report.fault_count > 0) {
    warn("the filter overflowed to infinity {} times; lower its gain, or use --precision f64",
         report.fault_count);
  }
  if (!report.plan.promised)
    warn("a pole lies on the unit circle, so rounding errors pile up and --min-snr is not promised");
}

}  // namespace gyre::cli

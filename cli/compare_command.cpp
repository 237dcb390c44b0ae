#include <nlohmann/json.hpp>

#include "compare_report.hpp"
#include "design_source.hpp"
#include "input/audio_reader.hpp"
#include "messages.hpp"
#include "output_file.hpp"

namespace gyre::cli {
namespace {

using Json = nlohmann::ordered_json;

// Every cell runs over all of it, so this keeps the grid to seconds.
constexpr std::size_t most_input_frames = 1U << 20U;

std::vector<double> read_channel(AudioReader& reader, const CompareCommand& command) {
  const AudioFormat& format = reader.format();
  const auto channel = static_cast<std::size_t>(command.channel.value_or(1));
  if (channel > format.channels)
    reject("--channel is {}, but {} has {}", channel, reader.name(), format.channels);
  std::vector<double> samples;
  std::vector<double> block(64 * format.channels);
  for (std::size_t frames = 1; frames > 0 && samples.size() <= most_input_frames;) {
    frames = reader.read_next<double>(block);
    for (std::size_t f = 0; f < frames; ++f) samples.push_back(block[f * format.channels + channel - 1]);
  }
  if (samples.empty()) fail("{} has no frames to measure on", reader.name());
  if (samples.size() > most_input_frames) {
    warn("only the first {} frames of {} are used", most_input_frames, reader.name());
    samples.resize(most_input_frames);
  }
  return samples;
}

// Rounding errors build up for as long as the slowest pole rings.
void warn_if_short(std::size_t frames, const Design& design, const std::string& name) {
  double radius = 0;
  for (const std::complex<double> pole : design.poles()) radius = std::max(radius, std::abs(pole));
  if (frames < most_input_frames && std::pow(radius, static_cast<double>(frames)) > 0.01)
    warn("the filter rings for longer than the {} frames of {}, so the figures may flatter it", frames, name);
}

// The library writes null for a number that is not finite.
Json to_json(const ComparisonCell& cell) {
  Json json{{"realization", to_string(cell.realization)},
            {"precision", to_string(cell.precision)},
            {"snr_db", cell.snr_db},
            {"diverged", cell.diverged},
            {"passband_error_db", cell.passband_error_db},
            {"stopband_floor_db", cell.stopband_floor_db},
            {"pole_radius", cell.pole_radius},
            {"saturations", cell.saturations},
            {"peak_state", cell.peak_state},
            {"limit_cycle", cell.limit_cycle},
            {"multiplies_per_sample", cell.multiplies_per_sample},
            {"ns_per_sample", cell.ns_per_sample.value_or(NAN)},
            {"missing_reason", nullptr}};
  if (cell.missing_reason.empty()) return json;
  for (Json& value : json) {
    if (value.is_number()) value = nullptr;
  }
  json["missing_reason"] = cell.missing_reason;
  return json;
}

Json to_json(const Comparison& comparison, double min_snr_db) {
  Json json{{"results", Json::array()}, {"min_snr_db", min_snr_db}, {"cheapest", nullptr}};
  for (const ComparisonCell& cell : comparison.cells) json["results"].push_back(to_json(cell));
  if (comparison.cheapest) json["cheapest"] = to_json(comparison.cells[*comparison.cheapest]);
  return json;
}

}  // namespace

void run(const CompareCommand& command) {
  check_design(command.design);
  for (const std::string& input : {command.input.path, command.design.coefficients_path})
    require_apart("--report", command.report_path, input);
  std::optional<AudioReader> reader;
  if (!command.input.path.empty()) {
    reader.emplace(command.input);
  } else if (!command.input.raw_format.empty() || command.input.channels) {
    reject("--raw and --channels describe --input; give it");
  } else if (!command.input.rate) {
    reject("--rate is required, unless --input has one");
  }
  const double rate = command.input.rate.value_or(reader ? reader->format().exact_rate() : 0);
  const Design design =
      design_for(command.design, rate, command.channel, reader ? &reader->format() : nullptr);
  const std::vector<double> input = reader ? read_channel(*reader, command) : std::vector<double>();
  if (reader) warn_if_short(input.size(), design, reader->name());
  std::optional<OutputFile> report;
  if (!command.report_path.empty()) report.emplace(command.report_path);

  const Comparison comparison = compare(design, rate, {input, command.min_snr_db, !command.no_scaling});
  const CompareTable table(comparison, command.min_snr_db);
  if (report) {
    const std::string signal =
        reader ? fmt::format("channel {} of {}", command.channel.value_or(1), reader->name())
               : "uniform white noise";
    report->write(compare_report(comparison, table, design, rate, describe(command.design, rate), signal));
    report->commit();
    if (OutputFile::descriptor_named(command.report_path) == Descriptor::standard_output) return;
  }
  fmt::print("{}", command.json ? to_json(comparison, command.min_snr_db).dump(2) + "\n" : table.as_text());
}

}  // namespace gyre::cli

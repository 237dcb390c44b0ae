#pragma once

#include <optional>
#include <string>
#include <variant>
#include <vector>

#include <gyre/filter.hpp>

namespace gyre::cli {

struct DesignArguments {
  std::string family;
  std::optional<int> order;
  std::optional<double> ripple_db;
  std::optional<double> attenuation_db;
  std::optional<double> lowpass_hz;
  std::optional<double> highpass_hz;
  std::vector<double> bandpass_hz;
  std::vector<double> bandstop_hz;
  std::string coefficients_path;
  bool has_coefficients_flag = false;  // Even with an empty path.
};

struct InputArguments {
  std::string path;
  std::string raw_format;
  std::optional<int> channels;
  std::optional<double> rate;
};

struct FilterCommand {
  InputArguments input;
  std::string output_path;
  DesignArguments design;
  std::string format;
  std::string precision;
  double min_snr_db = FilterOptions().min_snr_db;
  bool zero_phase = false;
  bool steady_start = false;
  std::optional<std::size_t> padding_frames;
  std::size_t threads = 0;
  std::string container;
  std::optional<std::string> kept_channels;
  std::optional<std::size_t> decimate;
};

struct DesignCommand {
  DesignArguments design;
  double rate = 0;
  std::optional<int> channel;
  std::string precision;
  double min_snr_db = FilterOptions().min_snr_db;
  std::string plot_path;
};

struct CompareCommand {
  DesignArguments design;
  InputArguments input;
  std::optional<int> channel;
  double min_snr_db = FilterOptions().min_snr_db;
  bool json = false;
  bool no_scaling = false;
  std::string report_path;
};

struct SynthCommand {
  std::string output_path;
  std::string wave;
  double frequency_hz = 0;
  double seconds = 0;
  double rate = 0;
  std::string format;
  double gain_db = 0;
  std::optional<double> width;
  std::optional<double> sync_hz;
  std::optional<double> cutoff_hz;
  std::optional<double> q;
  std::optional<double> mode;
  std::optional<double> band_gain;
  std::optional<double> sweep_to_hz;
};

struct InfoCommand {};

// Text that was asked for, such as --help.
struct PrintCommand {
  std::string text;
};

using Command =
    std::variant<PrintCommand, InfoCommand, FilterCommand, DesignCommand, CompareCommand, SynthCommand>;

// Throws gyre::Error for a wrong call.
Command parse_arguments(int argc, const char* const* argv);

// Rejects a --rate that is not a finite number above 0.
void check_rate(double rate);

void run(const FilterCommand& command);
void run(const DesignCommand& command);
void run(const CompareCommand& command);
void run(const SynthCommand& command);

}  // namespace gyre::cli

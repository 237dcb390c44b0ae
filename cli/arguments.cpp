#include "arguments.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <CLI/CLI.hpp>

#include <cmath>

#include <gyre/version.hpp>

#include "messages.hpp"

namespace gyre::cli {
namespace {

CLI::Option* add_choice(CLI::App& app, const std::string& name, std::string& value,
                        const std::vector<std::string>& choices, const std::string& help) {
  return app.add_option(name, value, help)
      ->check(CLI::IsMember(choices).description(""))
      ->type_name(fmt::format("{}", fmt::join(choices, "|")));
}

// As from a shell variable that is not set. CLI11 would take it for 0, or for no flag.
std::string unless_empty(const std::string& text) { return text.empty() ? "the value is empty" : ""; }

template <class T>
CLI::Option* add_number(CLI::App& app, const std::string& name, T& value, const std::string& unit,
                        const std::string& help) {
  return app.add_option(name, value, help)->type_name(unit)->check(unless_empty);
}

// CLI11 would read "010" as octal, and let "-1" wrap around.
template <class T>
CLI::Option* add_count(CLI::App& app, const std::string& name, T& value, const std::string& help) {
  const auto decimal = [](std::string& text) {
    if (text.empty() || text.find_first_not_of("0123456789") != std::string::npos)
      return text + " is not a count; give a whole number, 0 or more";
    text.erase(0, std::min(text.find_first_not_of('0'), text.size() - 1));
    return text.size() > 9 ? text + " is too large" : std::string();
  };
  return add_number(app, name, value, "N", help)->transform(CLI::Validator(decimal, ""));
}

void add_design(CLI::App& app, DesignArguments& design) {
  const std::vector<CLI::Option*> by_family{
      add_choice(app, "--family", design.family,
                 {"butter", "cheby1", "cheby2", "ellip", "bessel", "linkwitz-riley"}, "A classical design"),
      add_count(app, "--order", design.order, "Its order; band-pass and band-stop double it"),
      add_number(app, "--ripple", design.ripple_db, "DB", "Pass-band ripple, for cheby1 and ellip"),
      add_number(app, "--attenuation", design.attenuation_db, "DB",
                 "Stop-band attenuation, for cheby2 and ellip"),
      add_number(app, "--lowpass", design.lowpass_hz, "HZ", "Pass what lies below"),
      add_number(app, "--highpass", design.highpass_hz, "HZ", "Pass what lies above"),
      add_number(app, "--bandpass", design.bandpass_hz, "HZ", "Pass what lies between")
          ->expected(2)
          ->allow_extra_args(false),
      add_number(app, "--bandstop", design.bandstop_hz, "HZ", "Stop what lies between")
          ->expected(2)
          ->allow_extra_args(false)};
  for (CLI::Option* option : by_family) option->group("Design");
  app.add_option("--coeffs", design.coefficients_path,
                 "Instead: SOS rows, b and a, MATLAB .fcf, miniDSP, REW or Equalizer APO")
      ->each([&design](const std::string&) { design.has_coefficients_flag = true; })
      ->type_name("FILE")
      ->group("Design");
}

void add_raw(CLI::App& app, InputArguments& input) {
  add_choice(app, "--raw", input.raw_format, {"s16", "u16", "s24", "s32", "f32", "f64"},
             "The input has no header: interleaved, little-endian samples");
  add_count(app, "--channels", input.channels, "The channels of a --raw input");
}

void add_min_snr(CLI::App& app, double& min_snr_db) {
  add_number(app, "--min-snr", min_snr_db, "DB",
             "The accuracy to reach; 110 by default, and up to 140 in f32")
      ->check([](const std::string& text) {
        return text.starts_with('-') ? text + " is negative; give 0 or more" : "";
      });
}

void describe(CLI::App& app, FilterCommand& command) {
  app.description("Filter an audio file or a recording")
      ->footer(
          "Example:\n  gyre filter in.wav out.wav --family ellip --order 8 --ripple 0.5 --attenuation 80 "
          "--lowpass 1000");
  app.add_option("IN", command.input.path, "An audio file or a pipe; - is standard input")
      ->required()
      ->type_name("");
  app.add_option("OUT", command.output_path,
                 "Its extension picks the container; it may be IN, or - for standard output")
      ->required()
      ->type_name("");
  add_design(app, command.design);
  add_choice(app, "--format", command.format, {"s16", "u16", "s24", "s32", "f32", "f64"},
             "OUT's sample format; IN's by default");
  app.add_option("--container", command.container,
                 "OUT's container, such as wav or raw, if its name gives none")
      ->type_name("EXT");
  add_choice(app, "--precision", command.precision, {"f32", "f64"},
             "Of the filter; f32 unless IN is s32 or f64, or OUT is f64");
  add_min_snr(app, command.min_snr_db);
  CLI::Option* zero_phase =
      app.add_flag("--zero-phase", command.zero_phase, "Filter forwards and backwards, as sosfiltfilt does");
  add_count(app, "--padding", command.padding_frames, "Frames of reflection at each end; SciPy's by default")
      ->needs(zero_phase);
  app.add_flag("--steady-start", command.steady_start, "Begin as if the first frame had always been there");
  add_count(app, "--decimate", command.decimate,
            "Keep one frame in N; with no design, through a built-in low-pass");
  app.add_option("--keep-channels", command.kept_channels,
                 "Pass these through untouched, as in 1,5-8; counted from 1")
      ->type_name("LIST");
  add_raw(app, command.input);
  add_number(app, "--rate", command.input.rate, "HZ",
             "The rate of a --raw input; otherwise, overrides the rate for the design");
  add_count(app, "--threads", command.threads, "The most threads; one for each core by default");
}

void describe(CLI::App& app, DesignCommand& command) {
  app.description("Print a design's sections, and its plan on stderr")
      ->footer(
          "Example:\n  gyre design --family butter --order 4 --bandpass 0.5 40 --rate 1000 --plot ecg.svg > "
          "ecg.txt");
  add_design(app, command.design);
  add_number(app, "--rate", command.rate, "HZ", "The sample rate")->required();
  app.add_option("--plot", command.plot_path, "Draw the response and the poles")->type_name("FILE.svg");
  add_choice(app, "--precision", command.precision, {"f32", "f64"}, "Of the plan; f32 by default");
  add_min_snr(app, command.min_snr_db);
  add_count(app, "--channel", command.channel,
            "Which channel, from 1, if --coeffs gives them different filters");
}

void describe(CLI::App& app, CompareCommand& command) {
  app.description("Try a design in each structure and word length")
      ->footer(
          "Example:\n  gyre compare --family ellip --order 6 --ripple 6 --attenuation 80 --lowpass 240 "
          "--rate 48000 --report e6.html");
  add_design(app, command.design);
  add_number(app, "--rate", command.input.rate, "HZ", "The sample rate; that of --input by default");
  add_min_snr(app, command.min_snr_db);
  app.add_flag("--json", command.json, "Print JSON instead of a table");
  app.add_option("--report", command.report_path, "Write a page with the grid and plots")
      ->type_name("FILE.html");
  app.add_option("--input", command.input.path, "Measure on this recording instead of noise")
      ->check(unless_empty)
      ->type_name("FILE");
  add_raw(app, command.input);
  add_count(app, "--channel", command.channel, "Which channel, from 1, of --input and --coeffs");
  app.add_flag("--no-scaling", command.no_scaling, "Leave all of a cascade's gain in its first section");
}

void describe(CLI::App& app, SynthCommand& command) {
  app.description("Render an alias-free wave")
      ->footer(
          "Example:\n  gyre synth sweep.wav --wave saw --freq 110 --seconds 2 --rate 48000 --cutoff 8000 --q "
          "4 --sweep-to 200");
  app.add_option("OUT", command.output_path, "Its extension picks the container")->required()->type_name("");
  add_choice(app, "--wave", command.wave, {"saw", "square", "triangle", "pulse"},
             "From -1 to 1, before the band limit makes its edges overshoot")
      ->required();
  add_number(app, "--freq", command.frequency_hz, "HZ", "The pitch")->required();
  add_number(app, "--seconds", command.seconds, "S", "The length")->required();
  add_number(app, "--rate", command.rate, "HZ", "The sample rate")->required();
  add_number(app, "--width", command.width, "W", "Of a pulse, from 0 to 1; 0.25 by default");
  add_choice(app, "--format", command.format, {"s16", "s24", "s32", "f32", "f64"},
             "The sample format; f32 by default, where the container has it");
  add_number(app, "--gain", command.gain_db, "DB",
             "Integer formats need about -4 to leave room for the overshoot");
  add_number(app, "--sync", command.sync_hz, "HZ", "Hard sync to this pitch");
  CLI::Option* cutoff =
      add_number(app, "--cutoff", command.cutoff_hz, "HZ", "Pass it through the synthesiser filter");
  add_number(app, "--q", command.q, "Q", "Its resonance; 0.707 by default")->needs(cutoff);
  add_number(app, "--mode", command.mode, "P", "From 0, low-pass, to 1, high-pass")->needs(cutoff);
  add_number(app, "--band-gain", command.band_gain, "G",
             "At mode 0.5: 0 is a notch, 1 is flat, more is a boost")
      ->needs(cutoff);
  add_number(app, "--sweep-to", command.sweep_to_hz, "HZ", "The cutoff at the end")->needs(cutoff);
}

void describe(CLI::App& app, InfoCommand& /*command*/) {
  app.description("Print the version and the instruction sets")
      ->footer("Example:\n  GYRE_ISA=scalar gyre info");
}

template <class Kind>
void add_command(CLI::App& app, const std::string& name, Command& chosen) {
  const auto command = std::make_shared<Kind>();
  CLI::App* sub = app.add_subcommand(name);
  describe(*sub, *command);
  sub->callback([command, &chosen] { chosen = *command; });
}

}  // namespace

void check_rate(double rate) {
  if (!std::isfinite(rate) || rate <= 0) reject("--rate is {}; give a finite number above 0", rate);
}

Command parse_arguments(int argc, const char* const* argv) {
  CLI::App app("Fast, accurate IIR filters and oscillators", "gyre");
  app.require_subcommand(0, 1)->set_version_flag("--version", fmt::format("gyre {}", version()));
  app.get_formatter()->column_width(36);
  Command chosen;
  add_command<FilterCommand>(app, "filter", chosen);
  add_command<DesignCommand>(app, "design", chosen);
  add_command<CompareCommand>(app, "compare", chosen);
  add_command<SynthCommand>(app, "synth", chosen);
  add_command<InfoCommand>(app, "info", chosen);
  app.footer("Each command's --help has an example.");
  try {
    app.parse(argc, argv);
  } catch (const CLI::CallForVersion& request) {
    return PrintCommand{fmt::format("{}\n", request.what())};
  } catch (const CLI::CallForHelp&) {
    return PrintCommand{app.help()};
  } catch (const CLI::ParseError& error) {
    reject("{}; see --help", error.what());
  }
  if (app.get_subcommands().empty())
    reject("give a command: filter, design, compare, synth or info; see --help");
  return chosen;
}

}  // namespace gyre::cli

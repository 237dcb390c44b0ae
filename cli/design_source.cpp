#include "design_source.hpp"

#include <cerrno>
#include <cstring>
#include <filesystem>
#include <memory>

#include <gyre/families.hpp>

#include "messages.hpp"

namespace gyre::cli {
namespace {

std::vector<Band> bands_of(const DesignArguments& a) {
  std::vector<Band> bands;
  if (a.lowpass_hz) bands.push_back(lowpass(*a.lowpass_hz));
  if (a.highpass_hz) bands.push_back(highpass(*a.highpass_hz));
  if (!a.bandpass_hz.empty()) bands.push_back(bandpass(a.bandpass_hz.front(), a.bandpass_hz.back()));
  if (!a.bandstop_hz.empty()) bands.push_back(bandstop(a.bandstop_hz.front(), a.bandstop_hz.back()));
  return bands;
}

Design by_family(const DesignArguments& a, double rate) {
  const Band band = bands_of(a).front();
  const int order = a.order.value_or(0);
  const double ripple_db = a.ripple_db.value_or(0);
  const double attenuation_db = a.attenuation_db.value_or(0);
  if (a.family == "ellip") return elliptic(order, ripple_db, attenuation_db, band, rate);
  if (a.family == "cheby1") return chebyshev1(order, ripple_db, band, rate);
  if (a.family == "cheby2") return chebyshev2(order, attenuation_db, band, rate);
  if (a.family == "bessel") return bessel(order, band, rate);
  return a.family == "butter" ? butterworth(order, band, rate) : linkwitz_riley(order, band, rate);
}

// One byte past the limit is enough for the parser to refuse it, however large the file is.
std::string read_text(const std::string& path) {
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rb"), std::fclose);
  std::string text(max_coefficient_text_bytes + 1, '\0');
  if (file) text.resize(std::fread(text.data(), 1, text.size(), file.get()));
  if (!file || std::ferror(file.get()) != 0) fail("cannot read {}: {}", path, std::strerror(errno));
  return text;
}

std::vector<std::uint32_t> speakers_of(const AudioFormat* input) {
  if (input == nullptr) return {};
  return input->speakers.empty() ? std::vector<std::uint32_t>(input->channels) : input->speakers;
}

ParsedCoefficients load(const DesignArguments& arguments, double rate, const AudioFormat* input) {
  check_design(arguments);
  check_rate(rate);
  const std::string& path = arguments.coefficients_path;
  if (path.empty()) return {by_family(arguments, rate), {}, {}};
  if (path == "-" && !std::filesystem::exists(path))
    reject("--coeffs takes a file; for standard input, give /dev/stdin");
  try {
    ParsedCoefficients parsed = parse_coefficients(read_text(path), rate, speakers_of(input));
    for (const std::string& warning : parsed.warnings) warn("{}: {}", path, warning);
    return parsed;
  } catch (const Error& error) {
    fail("{}: {}", path, error.what());
  }
}

}  // namespace

bool is_given(const DesignArguments& a) {
  return !a.family.empty() || a.order || a.ripple_db || a.attenuation_db || !bands_of(a).empty() ||
         a.has_coefficients_flag;
}

void check_design(const DesignArguments& a) {
  const std::size_t bands = bands_of(a).size();
  if (!a.coefficients_path.empty()) {
    if (a.family.empty() && !a.order && !a.ripple_db && !a.attenuation_db && bands == 0) return;
    reject("--coeffs is a whole design; remove it, or --family and its flags");
  }
  if (a.family.empty()) reject("there is no design; give --family, --order and a band, or --coeffs");
  if (!a.order) reject("--family {} needs --order", a.family);
  if (bands != 1) reject("give exactly one of --lowpass, --highpass, --bandpass and --bandstop");
  const auto check_level = [&](std::string_view flag, bool given, std::string_view own_family) {
    if (given != (a.family == own_family || a.family == "ellip"))
      reject("--family {} {} {}", a.family, given ? "takes no" : "needs", flag);
  };
  check_level("--ripple", a.ripple_db.has_value(), "cheby1");
  check_level("--attenuation", a.attenuation_db.has_value(), "cheby2");
}

std::vector<Design> designs_for(const DesignArguments& arguments, double rate, const AudioFormat& input) {
  const std::size_t channels = input.channels;
  const ParsedCoefficients parsed = load(arguments, rate, &input);
  std::vector<Design> designs;
  designs.reserve(parsed.channel_designs.empty() ? 1 : channels);
  for (std::size_t c = 0; c < (parsed.channel_designs.empty() ? 1 : channels); ++c)
    designs.push_back(parsed.for_channel(c));
  if (const auto beyond = parsed.channel_designs.lower_bound(channels);
      beyond != parsed.channel_designs.end()) {
    warn("{} has filters for channel {}, which are not used: the input has {} channels",
         arguments.coefficients_path, beyond->first + 1, channels);
  }
  return designs;
}

Design design_for(const DesignArguments& arguments, double rate, std::optional<int> channel,
                  const AudioFormat* input) {
  if (channel == 0) reject("--channel is 0; channels count from 1");
  const ParsedCoefficients parsed = load(arguments, rate, input);
  if (!channel && !parsed.channel_designs.empty())
    reject("{} gives channels their own filters; choose one with --channel", arguments.coefficients_path);
  return parsed.for_channel(static_cast<std::size_t>(channel.value_or(1) - 1));
}

std::string describe(const DesignArguments& a, double rate) {
  if (!a.coefficients_path.empty()) return fmt::format("{} at {} Hz", a.coefficients_path, rate);
  const Band band = bands_of(a).front();
  constexpr std::array kinds{"low-pass", "high-pass", "band-pass", "band-stop"};
  std::string text = fmt::format("{} {}, {} {}", a.family, a.order.value_or(0),
                                 kinds.at(static_cast<std::size_t>(band.kind)), band.low_hz);
  text += band.high_hz == band.low_hz ? " Hz" : fmt::format(" to {} Hz", band.high_hz);
  if (a.ripple_db) text += fmt::format(", ripple {} dB", *a.ripple_db);
  if (a.attenuation_db) text += fmt::format(", attenuation {} dB", *a.attenuation_db);
  return fmt::format("{}, at {} Hz", text, rate);
}

}  // namespace gyre::cli

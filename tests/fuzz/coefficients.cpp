// Any bytes must either be refused with an Error, or give a design that survives being printed and read back.
// No message may pass a control character on to the terminal.
#include <algorithm>
#include <cstdint>
#include <cstdlib>

#include <gyre/coefficient_text.hpp>

namespace {

void check_message(std::string_view message) {
  if (std::ranges::any_of(message, [](unsigned char c) { return (c < ' ' && c != '\t') || c == 0x7F; }))
    std::abort();
}

void check_round_trip(const gyre::Design& design) {
  if (gyre::parse_coefficients(gyre::format_sos(design)).design != design) std::abort();
}

// None, one that gives only its count, quad, Vorbis's 5.1, and one with a gap and a repeat.
std::vector<std::uint32_t> layout(std::size_t choice) {
  const std::vector<std::vector<std::uint32_t>> layouts{{},
                                                        std::vector<std::uint32_t>(choice % 11),
                                                        {0x1, 0x2, 0x10, 0x20},
                                                        {0x1, 0x4, 0x2, 0x10, 0x20, 0x8},
                                                        {0x100, 0, 0x800, 0x100}};
  return layouts[choice % layouts.size()];
}

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view text(reinterpret_cast<const char*>(data), size);
  const std::vector<std::uint32_t> speakers = layout(size);
  gyre::ParsedCoefficients parsed;
  try {
    parsed = speakers.empty() ? gyre::parse_coefficients(text, 48000)
                              : gyre::parse_coefficients(text, 48000, speakers);
  } catch (const gyre::Error& error) {
    check_message(error.what());
    return 0;
  }
  for (const std::string& warning : parsed.warnings) check_message(warning);
  check_round_trip(parsed.design);
  for (const auto& entry : parsed.channel_designs) check_round_trip(entry.second);
  return 0;
}

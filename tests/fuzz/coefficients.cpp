// Any bytes must either be refused with an Error, or give a design that survives being printed and read back.
#include <cstdint>
#include <cstdlib>

#include <gyre/coefficient_text.hpp>

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  gyre::Design design;
  try {
    design = gyre::parse_coefficients({reinterpret_cast<const char*>(data), size}, 48000).for_channel(0);
  } catch (const gyre::Error&) {
    return 0;
  }
  if (gyre::parse_coefficients(gyre::format_sos(design)).design != design) std::abort();
  return 0;
}

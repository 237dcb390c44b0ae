// A stereo equaliser of four bands, as an LV2 plug-in. equalizer.ttl describes its ports.
#include <lv2/core/lv2.h>

#include <array>
#include <cmath>
#include <exception>

#include <gyre/equalizer.hpp>

namespace {

constexpr std::size_t channels = 2;
constexpr std::size_t bands = 4;
constexpr std::size_t knobs = 4;

struct Plugin {
  explicit Plugin(double rate) : equalizer(channels, bands, rate) {}

  gyre::EqBand knobs_of(std::size_t band) const {
    float* const* const own = &ports[2 * channels + knobs * band];
    return {static_cast<gyre::EqShape>(std::lrint(*own[0])), *own[1], *own[2], *own[3]};
  }

  void run(std::size_t frames) {
    for (std::size_t band = 0; band < bands; ++band) equalizer.set(band, knobs_of(band));
    if (!is_playing) equalizer.reset();  // starts at the knobs, with no glide
    is_playing = true;
    equalizer.process(gyre::planar(ports.data(), channels, frames),
                      gyre::planar(ports.data() + channels, channels, frames));
  }

  gyre::Equalizer<float> equalizer;
  std::array<float*, 2 * channels + knobs * bands>
      ports{};  // The inputs, the outputs, and each band's knobs.
  bool is_playing = false;
};

Plugin& plugin_of(LV2_Handle handle) { return *static_cast<Plugin*>(handle); }

LV2_Handle instantiate(const LV2_Descriptor* /*descriptor*/, double rate, const char* /*bundle*/,
                       const LV2_Feature* const* /*features*/) {
  try {
    return new Plugin(rate);
  } catch (const std::exception&) {
    return nullptr;
  }
}

const LV2_Descriptor descriptor{
    .URI = "urn:gyre:equalizer",
    .instantiate = instantiate,
    .connect_port = [](LV2_Handle handle, uint32_t port,
                       void* data) { plugin_of(handle).ports[port] = static_cast<float*>(data); },
    .activate = [](LV2_Handle handle) { plugin_of(handle).is_playing = false; },
    .run = [](LV2_Handle handle, uint32_t frames) { plugin_of(handle).run(frames); },
    .deactivate = nullptr,
    .cleanup = [](LV2_Handle handle) { delete &plugin_of(handle); },
    .extension_data = nullptr};

}  // namespace

LV2_SYMBOL_EXPORT const LV2_Descriptor* lv2_descriptor(uint32_t index) {
  return index == 0 ? &descriptor : nullptr;
}

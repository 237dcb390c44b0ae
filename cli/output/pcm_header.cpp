#include "output/pcm_header.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "messages.hpp"
#include "metadata/core_audio_layout.hpp"

namespace gyre::cli {
namespace {

using namespace std::string_literals;

// As a size, it means "see elsewhere" in RF64, and "to the end" in a stream.
constexpr std::uint64_t no_size = 0xFFFFFFFF;

// Mu-law and A-law take one.
std::uint64_t stored_bytes(const AudioFormat& format) {
  return std::max<std::size_t>(format.bytes_per_sample(), 1);
}

bool is_float(const AudioFormat& format) { return format.integer_bits() == 0; }

std::uint64_t wave_codec(const AudioFormat& format) {
  if (format.encoding == SF_FORMAT_ALAW) return wave_alaw;
  if (format.encoding == SF_FORMAT_ULAW) return wave_ulaw;
  return is_float(format) ? wave_floats : wave_integers;
}

// As AIFF and CAF name them. Empty for the other encodings.
std::string companding_name(const AudioFormat& format) {
  if (format.encoding == SF_FORMAT_ALAW) return "alaw";
  return format.encoding == SF_FORMAT_ULAW ? "ulaw" : "";
}

// A positive number as an 80-bit float.
std::string extended_float(double number) {
  int exponent = 0;
  const double fraction = std::frexp(number, &exponent);
  // Biased by 16383, for a fraction that begins at 1.
  exponent += 16383 - 1;
  return big_endian(static_cast<std::uint64_t>(exponent), 2) +
         big_endian(static_cast<std::uint64_t>(std::ldexp(fraction, 64)), 8);
}

// sox skips the byte after a chunk of odd size only if it knows the chunk. In the others, the size counts it.
Chunk readable_by_sox(const Chunk& chunk) {
  const bool is_known =
      chunk.id == "APPL" || std::ranges::count(text_fields, chunk.id, &TextField::aiff_id) > 0;
  return {chunk.id, is_known ? chunk.body : chunk.padded()};
}

}  // namespace

bool can_stream(int container) {
  return container == SF_FORMAT_RAW || chunk_family(container) == ChunkFamily::wave;
}

bool passes_4_gb(const AudioFormat& format, std::uint64_t frames) {
  // Room for the header, whose metadata may be large.
  constexpr double most_bytes = 0x1p32 - 0x1p20;
  auto bytes = static_cast<double>(frames) * static_cast<double>(format.channels * stored_bytes(format));
  for (const Chunk& chunk : format.tags.chunks) bytes += static_cast<double>(chunk.body.size());
  for (const Picture& picture : format.tags.pictures) bytes += static_cast<double>(picture.bytes.size());
  return bytes > most_bytes;
}

void require_room(const AudioFormat& format, std::uint64_t frames, const std::string& name) {
  if (format.container == SF_FORMAT_AIFF && passes_4_gb(format, frames))
    reject("{} cannot pass 4 GB; write .wav, .w64 or .caf", name);
}

bool PcmHeader::is_for(int container) {
  return chunk_family(container) != ChunkFamily::none || is_one_of(container, {SF_FORMAT_W64, SF_FORMAT_RAW});
}

PcmHeader::PcmHeader(const AudioFormat& format, std::uint32_t mask, std::vector<Chunk> metadata,
                     bool can_be_corrected)
    : format_(format),
      mask_(mask),
      metadata_(std::move(metadata)),
      has_room_for_rf64_(format.frames_are_known ? passes_4_gb(format, format.frames) : can_be_corrected),
      sample_bytes_(stored_bytes(format)),
      frame_bytes_(sample_bytes_ * format.channels) {
  const std::string layout = core_audio_layout(format, mask);
  if (sample_order() == SF_ENDIAN_BIG && !layout.empty())
    metadata_.insert(metadata_.begin(), {format.container == SF_FORMAT_CAF ? "chan" : "CHAN", layout});
}

int PcmHeader::sample_order() const {
  return is_one_of(format_.container, {SF_FORMAT_AIFF, SF_FORMAT_CAF}) ? SF_ENDIAN_BIG : SF_ENDIAN_LITTLE;
}

// Wave64 would pad to 8 bytes, but ffmpeg takes that for samples.
std::string PcmHeader::padding(std::uint64_t frames) const {
  const bool is_padded = !is_one_of(format_.container, {SF_FORMAT_RAW, SF_FORMAT_CAF, SF_FORMAT_W64});
  return is_padded && frames * frame_bytes_ % 2 == 1 ? "\0"s : "";
}

std::string PcmHeader::bytes(std::optional<std::uint64_t> frames) const {
  switch (format_.container) {
    case SF_FORMAT_RAW: return "";
    case SF_FORMAT_W64: return wave64(frames.value_or(0));
    case SF_FORMAT_AIFF: return aiff(frames.value_or(0));
    case SF_FORMAT_CAF: return caf(frames);
    default: return wave(frames);
  }
}

std::string PcmHeader::wave_format() const {
  const auto rate = static_cast<std::uint64_t>(format_.rate);
  const std::uint64_t codec = wave_codec(format_);
  const bool is_ambisonic = format_.tags.is_ambisonic;
  const std::string shape = little_endian(format_.channels, 2) + little_endian(rate, 4) +
                            little_endian(std::min(rate * frame_bytes_, no_size), 4) +
                            little_endian(frame_bytes_, 2) + little_endian(8 * sample_bytes_, 2);
  if (format_.container != SF_FORMAT_WAVEX && mask_ == 0 && !is_ambisonic && !format_.has_no_speakers)
    return little_endian(codec, 2) + shape + (codec == wave_integers ? "" : little_endian(0, 2));
  const std::string guid_end =
      is_ambisonic ? "\x21\x07\xD3\x11\x86\x44\xC8\xC1\xCA\0\0\0"s : "\0\0\x10\0\x80\0\0\xAA\0\x38\x9B\x71"s;
  constexpr std::uint64_t extension_bytes = 22;
  return little_endian(wave_extensible, 2) + shape + little_endian(extension_bytes, 2) +
         little_endian(8 * sample_bytes_, 2) + little_endian(mask_, 4) + little_endian(codec, 4) + guid_end;
}

std::string PcmHeader::wave(std::optional<std::uint64_t> frames) const {
  const std::uint64_t count = frames.value_or(0);
  const std::uint64_t data_bytes = count * frame_bytes_;
  std::string chunks = Chunk{"fmt ", wave_format()}.as_riff();
  if (wave_codec(format_) != wave_integers && (frames || has_room_for_rf64_))
    chunks += Chunk{"fact", little_endian(std::min(count, no_size), 4)}.as_riff();
  const bool is_rf64 = frames && (format_.container == SF_FORMAT_RF64 || passes_4_gb(format_, count));
  // In RF64, libsndfile loses its way after a chunk of odd size.
  for (const Chunk& chunk : metadata_)
    chunks += Chunk{chunk.id, is_rf64 ? chunk.padded() : chunk.body}.as_riff();

  constexpr std::size_t ds64_bytes = 28;
  const bool has_ds64 = is_rf64 || has_room_for_rf64_;
  const std::uint64_t riff_bytes =
      4 + (has_ds64 ? 8 + ds64_bytes : 0) + chunks.size() + 8 + data_bytes + data_bytes % 2;
  Chunk sizes{"JUNK", ""};
  if (is_rf64)
    sizes = {"ds64", little_endian(riff_bytes, 8) + little_endian(data_bytes, 8) + little_endian(count, 8)};
  sizes.body.resize(ds64_bytes);
  const auto size = [&](std::uint64_t bytes) {
    return little_endian(frames && !is_rf64 ? bytes : no_size, 4);
  };
  return (is_rf64 ? "RF64" : "RIFF") + size(riff_bytes) + "WAVE" + (has_ds64 ? sizes.as_riff() : "") +
         chunks + "data" + size(data_bytes);
}

std::string PcmHeader::wave64(std::uint64_t frames) const {
  const std::string guid_end = "\xF3\xAC\xD3\x11\x8C\xD1\0\xC0\x4F\x8E\xDB\x8A"s;
  // Sizes include the 24 bytes of a chunk's own id and size.
  const auto head = [&](const char* id, std::uint64_t size) {
    return id + guid_end + little_endian(24 + size, 8);
  };
  std::string shape = wave_format();
  shape.resize((shape.size() + 7) / 8 * 8);
  const std::string rest =
      "wave" + guid_end + head("fmt ", shape.size()) + shape + head("data", frames * frame_bytes_);
  return "riff\x2E\x91\xCF\x11\xA5\xD6\x28\xDB\x04\xC1\0\0"s +
         little_endian(24 + rest.size() + frames * frame_bytes_, 8) + rest;
}

std::string PcmHeader::aiff(std::uint64_t frames) const {
  const std::uint64_t data_bytes = frames * frame_bytes_;
  const std::string codec =
      is_float(format_) ? "fl" + std::to_string(8 * sample_bytes_) : companding_name(format_);
  Chunk common{"COMM", big_endian(format_.channels, 2) + big_endian(frames, 4) +
                           big_endian(8 * sample_bytes_, 2) + extended_float(format_.exact_rate())};
  std::string rest = "AIFF";
  if (!codec.empty()) {
    constexpr std::uint64_t only_version = 0xA2805140;
    rest = "AIFC" + Chunk{"FVER", big_endian(only_version, 4)}.as_aiff();
    common.body += codec + big_endian(0, 2);
  }
  rest += common.as_aiff();
  for (const Chunk& chunk : metadata_) rest += readable_by_sox(chunk).as_aiff();
  rest += "SSND" + big_endian(8 + data_bytes, 4) + big_endian(0, 8);
  return "FORM" + big_endian(rest.size() + data_bytes + data_bytes % 2, 4) + rest;
}

std::string PcmHeader::caf(std::optional<std::uint64_t> frames) const {
  const std::string codec = companding_name(format_);
  const Chunk description{"desc", big_endian(std::bit_cast<std::uint64_t>(format_.exact_rate()), 8) +
                                      (codec.empty() ? "lpcm" : codec) +
                                      big_endian(is_float(format_) ? 1 : 0, 4) + big_endian(frame_bytes_, 4) +
                                      big_endian(1, 4) + big_endian(format_.channels, 4) +
                                      big_endian(8 * sample_bytes_, 4)};
  std::string start = "caff" + big_endian(1, 2) + big_endian(0, 2) + description.as_caf();
  for (const Chunk& chunk : metadata_) start += chunk.as_caf();
  // The samples follow a count of edits, and start on a page, as in Apple's own files.
  constexpr std::size_t page = 4096, chunk_head = 12;
  start += Chunk{"free", std::string(page - (start.size() + 2 * chunk_head + 4) % page, '\0')}.as_caf();
  return start + "data" + big_endian(frames ? 4 + *frames * frame_bytes_ : ~std::uint64_t{0}, 8) +
         big_endian(0, 4);
}

}  // namespace gyre::cli

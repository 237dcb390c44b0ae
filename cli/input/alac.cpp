#include "input/alac.hpp"

#include <algorithm>
#include <utility>

namespace gyre::cli {

void state_alac_depth(InputBytes& bytes, Offset origin, const std::vector<ChunkHeader>& chunks,
                      Splice& splice) {
  const Offset codec_at = origin + 28;
  const auto settings = std::ranges::find(chunks, "kuki", &ChunkHeader::name);
  if (!bytes.has(codec_at, {"alac\0\0\0\0", 8}) || settings == chunks.end()) return;
  const Offset wrapping = bytes.has(settings->body + 4, "frma") ? 24 : 0;
  const std::map<std::uint64_t, std::uint64_t> flags{{16, 1}, {20, 2}, {24, 3}, {32, 4}};
  if (const auto flag = flags.find(number_in(bytes.peek(settings->body + wrapping + 5, 1), 0, 1, true));
      flag != flags.end())
    splice.correct(codec_at + 4, big_endian(flag->second, 4));
}

void check_alac_packets(InputBytes& bytes, Offset first, const std::vector<ChunkHeader>& chunks,
                        const AudioFormat& format) {
  if (format.integer_bits() == 16 || format.channels == 1) return;
  const auto table = std::ranges::find(chunks, "pakt", &ChunkHeader::name);
  // With more channels, a pair's place in its packet is known only to the decoder.
  if (format.channels > 2 || table == chunks.end()) {
    return bytes.doubt(
        "is ALAC of several channels and more than 16 bits, in which libsndfile garbles loud noise and "
        "very short packets; convert it with ffmpeg to be sure");
  }
  // After 24 bytes of counts, each packet's size is in groups of 7 bits, of which all but the last are
  // flagged.
  Offset size = 0;
  for (const char byte : bytes.peek(table->body + 24, table->size - std::min<Offset>(table->size, 24))) {
    size = std::min<Offset>(size << 7U | (static_cast<unsigned char>(byte) & 0x7FU), 1U << 30U);
    if ((static_cast<unsigned char>(byte) & 0x80U) != 0) continue;
    constexpr std::uint64_t uncompressed = 0x02;  // In a packet's third byte.
    if (size > 2 && (number_in(bytes.peek(first, 3), 2, 1, true) & uncompressed) != 0)
      bytes.refuse(
          "it is {}-bit ALAC with uncompressed packets, which libsndfile garbles; convert it with ffmpeg",
          format.integer_bits());
    first += std::exchange(size, 0);
  }
}

}  // namespace gyre::cli

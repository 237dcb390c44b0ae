#include <algorithm>
#include <bit>
#include <cmath>

#include "input/alac.hpp"
#include "input/containers.hpp"
#include "input/trailer.hpp"
#include "metadata/bytes.hpp"

namespace gyre::cli {
namespace {

// libsndfile's sizes are sound up to here in every container.
constexpr Offset most_shown_bytes = 0x7FFF0000;

// What follows the audio in a file.
struct Trailer {
  Splice chunks;
  std::vector<ChunkHeader> headers;
  // Some programs tag any file as they would an MP3.
  bool has_loose_tags = false;
};

Trailer trailer_of(InputBytes& bytes, const AudioChunk& chunk, Offset length) {
  Trailer trailer;
  if (bytes.is_pipe()) return trailer;
  Offset at = chunk.start + length;
  Offset padding = chunk.style.padding_after(length);
  for (int count = 0; count < most_trailer_items; ++count) {
    const std::optional<TrailerItem> item = next_trailer_item(bytes, at, padding, chunk.style);
    if (!item) break;
    trailer.has_loose_tags = trailer.has_loose_tags || item->is_tag;
    if (const auto header = item->is_tag ? std::nullopt : chunk_at(bytes, item->start, chunk.style)) {
      trailer.chunks.add(item->start, item->end).add(std::string(item->padding, '\0'));
      trailer.headers.push_back(*header);
    }
    at = item->end;
    padding = item->padding;
  }
  return trailer;
}

// All but the audio's.
std::vector<ChunkHeader> other_chunks(const AudioChunk& chunk, const Trailer& trailer) {
  std::vector<ChunkHeader> all = chunk.earlier_chunks;
  all.insert(all.end(), trailer.headers.begin(), trailer.headers.end());
  return all;
}

// libsndfile refuses a file with a long text, which it need not see.
void hide_long_aiff_text(const std::vector<ChunkHeader>& chunks, Splice& splice) {
  constexpr Offset most_text_bytes = 4096;
  for (const ChunkHeader& chunk : chunks) {
    const bool is_text =
        chunk.name == "COMT" || std::ranges::count(text_fields, chunk.name, &TextField::aiff_id) > 0;
    if (is_text && chunk.size > most_text_bytes) splice.correct(chunk.start, "FLLR");
  }
}

// The container as it should have been written, with `shown` of its `length` bytes of audio.
Splice mended(InputBytes& bytes, const AudioChunk& chunk, Offset length, Offset shown) {
  Splice splice;
  splice.add(chunk.origin, chunk.start + shown);
  const Trailer trailer = trailer_of(bytes, chunk, length);
  if (trailer.chunks.size() > 0)
    splice.add(std::string(chunk.style.padding_after(shown), '\0')).add(trailer.chunks);
  splice.correct(chunk.size_at, (chunk.style.is_big_endian ? big_endian : little_endian)(
                                    shown + chunk.size_excess, chunk.size_bytes));
  const std::string_view container = container_at(bytes, chunk.origin);
  if (container == "AIFF") hide_long_aiff_text(other_chunks(chunk, trailer), splice);
  if (container == "CAF") state_alac_depth(bytes, chunk.origin, other_chunks(chunk, trailer), splice);
  // libsndfile has doubles in a W64 only under the plain header.
  if (container == "W64" && chunk.wave.tag == wave_floats && chunk.wave.bits == 64)
    splice.correct(chunk.wave.at, little_endian(wave_floats, 2));
  // The same format under another name.
  if (bytes.has(chunk.origin, "BW64")) splice.correct(chunk.origin, "RF64");
  return splice;
}

SampleLayout layout_of(const SplicedSound& sound, const AudioChunk::WaveFormat& wave) {
  const bool is_swapped = sf_command(sound.file(), SFC_RAW_DATA_NEEDS_ENDSWAP, nullptr, 0) == SF_TRUE;
  SampleLayout layout{sound.info().format & SF_FORMAT_SUBMASK,
                      is_swapped != (std::endian::native == std::endian::big)};
  // libsndfile takes every extensible W64 for integers.
  const std::map<std::uint64_t, int> by_tag{
      {wave_floats, wave.bits == 64 ? SF_FORMAT_DOUBLE : SF_FORMAT_FLOAT},
      {wave_alaw, SF_FORMAT_ALAW},
      {wave_ulaw, SF_FORMAT_ULAW}};
  if (by_tag.contains(wave.tag)) layout.encoding = by_tag.at(wave.tag);
  return layout;
}

bool has_24_bits_in_4_bytes(const AudioChunk::WaveFormat& wave) {
  return wave.tag == wave_integers && wave.bits == 24 && wave.block_bytes == 4 * wave.channels;
}

// The header does not say which byte is spare, so every sample must agree on it.
SampleLayout layout_of_slots(InputBytes& bytes, const AudioChunk& chunk, Offset length) {
  constexpr Offset block_bytes = 65536;
  bool may_be_low = true;
  bool may_be_high = true;
  for (Offset done = 0; done < length && (may_be_low || may_be_high); done += block_bytes) {
    const std::string block = bytes.peek(chunk.start + done, std::min(block_bytes, length - done));
    for (std::size_t at = 0; at + 4 <= block.size(); at += 4) {
      const std::uint64_t slot = number_in(block, at, 4, chunk.style.is_big_endian);
      may_be_low = may_be_low && (slot < 0x01000000 || slot >= 0xFF800000);
      may_be_high = may_be_high && slot % 256 == 0;
    }
  }
  if (!may_be_low && !may_be_high) {
    bytes.refuse(
        "its header says 24 bits in 4-byte slots, but the samples fill all four bytes. They may be floats, "
        "or packed "
        "in three; cut off the {} bytes of header and give --raw",
        chunk.start);
  }
  bytes.doubt(
      "has 24 bits in 4-byte slots, and its header does not say where. They look like the {} three bytes",
      may_be_high ? "upper" : "lower");
  return {SF_FORMAT_PCM_32, chunk.style.is_big_endian, !may_be_high};
}

// libsndfile makes a whole number of it. 0 if the container does too.
double exact_rate(InputBytes& bytes, Offset origin, const std::vector<ChunkHeader>& chunks, int container) {
  if (container == SF_FORMAT_CAF)
    return std::bit_cast<double>(number_in(bytes.peek(origin + 20, 8), 0, 8, true));
  const auto common = std::ranges::find(chunks, "COMM", &ChunkHeader::name);
  if (container != SF_FORMAT_AIFF || common == chunks.end()) return 0;
  const std::string rate = bytes.peek(common->body + 8, 10);
  return std::ldexp(static_cast<double>(number_in(rate, 2, 8, true)),
                    static_cast<int>(number_in(rate, 0, 2, true)) - 16383 - 63);
}

HeaderFacts facts_of(InputBytes& bytes, const AudioChunk& audio, const std::vector<ChunkHeader>& chunks) {
  HeaderFacts facts{.is_extensible = audio.wave.is_extensible};
  for (const ChunkHeader& chunk : chunks)
    facts.chunks.push_back(
        {chunk.name, chunk.size, [&bytes, chunk] { return bytes.peek(chunk.body, chunk.size); }});
  return facts;
}

OpenAudio open_compressed(InputBytes& bytes, const AudioChunk& chunk, AudioExtent& extent,
                          AudioFormat format) {
  extent.report(1, "bytes");
  const Offset length = extent.length();
  if (chunk.wave.tag == wave_mp3) return open_mpeg(bytes, chunk.start, chunk.start + length, format);
  constexpr Offset most_under_a_header = 0xFFFF0000;
  if (chunk.size_bytes == 4 && length > most_under_a_header)
    bytes.refuse("it holds more than 4 GB of compressed audio");
  const Splice whole = mended(bytes, chunk, length, length);
  SplicedSound sound(bytes, whole);
  sound.require_open();
  format.frames = static_cast<std::size_t>(sound.info().frames);
  // libsndfile makes a block of noise out of the byte of padding.
  if (format.encoding == SF_FORMAT_GSM610 && chunk.wave.block_bytes == 65)
    format.frames = std::min<std::size_t>(format.frames, length / 65 * 320);
  if (format.encoding == SF_FORMAT_IMA_ADPCM || format.encoding == SF_FORMAT_MS_ADPCM)
    warn("{} is ADPCM, which decoders round differently, so other programs may read slightly other samples",
         bytes.name());
  return open_decoded(bytes, {whole}, format);
}

}  // namespace

OpenAudio open_chunked(InputBytes& bytes, const AudioChunk& chunk) {
  const AudioChunk::WaveFormat& wave = chunk.wave;
  if (bytes.is_pipe()) {
    const SplicedSound header(bytes, mended(bytes, chunk, 0, 0));
    if (!header.is_open() || layout_of(header, wave).bytes() == 0 || has_24_bits_in_4_bytes(wave))
      bytes.spool();
  }
  AudioExtent extent(bytes, chunk);
  const Offset length = bytes.is_pipe() ? 0 : extent.length();
  const SplicedSound sound(bytes, mended(bytes, chunk, length, std::min(length, most_shown_bytes)));
  if (!sound.is_open()) {
    bytes.refuse(
        "its {} header is damaged, or its encoding is one that libsndfile lacks and ffmpeg may convert: {}",
        container_at(bytes, chunk.origin), sf_strerror(nullptr));
  }
  const Trailer trailer = trailer_of(bytes, chunk, length);
  const std::vector<ChunkHeader> chunks = other_chunks(chunk, trailer);
  AudioFormat format = sound.format(facts_of(bytes, chunk, chunks));
  if (format.container == SF_FORMAT_SVX && format.channels > 1)
    bytes.refuse(
        "it is 8SVX with one channel after another, which libsndfile misreads; convert it with ffmpeg");
  if (chunk.origin > 0 || trailer.has_loose_tags)
    format.tags.unread.emplace_back("ID3 or APE tags outside the chunks");
  format.note_exact_rate(exact_rate(bytes, chunk.origin, chunks, format.container));
  if (format.is_alac()) check_alac_packets(bytes, chunk.start, chunks, format);
  SampleLayout layout = layout_of(sound, wave);
  if (layout.bytes() == 0) return open_compressed(bytes, chunk, extent, format);

  format.encoding = layout.encoding;
  if (has_24_bits_in_4_bytes(wave)) {
    layout = layout_of_slots(bytes, chunk, length);
    format.encoding = SF_FORMAT_PCM_24;
  } else if (wave.block_bytes > format.channels * layout.bytes()) {
    bytes.doubt(
        "has a header that contradicts itself, with {} bytes to a frame of {} {}-bit samples. Taking them as "
        "packed",
        wave.block_bytes, format.channels, wave.bits);
  }
  return open_plain(bytes, extent, layout, format);
}

}  // namespace gyre::cli

#include "input/chunks.hpp"

#include <algorithm>

#include "audio_format.hpp"

namespace gyre::cli {
namespace {

AudioChunk::WaveFormat wave_format_at(InputBytes& bytes, Offset start, bool is_big_endian) {
  const std::string body = bytes.peek(start, 28);
  const auto field = [&](std::size_t at) { return number_in(body, at, 2, is_big_endian); };
  const bool is_extensible = field(0) == wave_extensible;
  const std::uint64_t tag = is_extensible ? number_in(body, 24, 4, is_big_endian) : field(0);
  return {start, tag, field(2), field(12), field(14), is_extensible};
}

// Walks the chunks from `at` to the one with the audio.
std::optional<AudioChunk> walk_to_audio(InputBytes& bytes, Offset origin, Offset at,
                                        const ChunkStyle& style) {
  AudioChunk audio{style, origin};
  std::optional<Offset> long_size_at;
  for (std::optional<ChunkHeader> chunk; (chunk = chunk_at(bytes, at, style));) {
    if (chunk->holds_audio()) {
      // AIFF's samples follow an offset and a block size, and CAF's a count of edits.
      Offset lead = container_at(bytes, origin) == "CAF" ? 4 : 0;
      if (chunk->name == "SSND") lead = 8 + number_in(bytes.peek(chunk->body, 4), 0, 4, true);
      if ((bytes.is_pipe() && lead > most_held_bytes) || !bytes.reaches(chunk->body + lead)) break;
      audio.start = chunk->body + lead;
      audio.declared = chunk->size - std::min(chunk->size, lead);
      audio.size_at = long_size_at.value_or(chunk->body - style.size_bytes);
      audio.size_bytes = long_size_at ? 8 : style.size_bytes;
      audio.size_excess = lead + (style.size_counts_header ? chunk->body - at : 0);
      if (long_size_at)
        audio.declared = std::min(endless, number_in(bytes.peek(*long_size_at, 8), 0, 8, false));
      return audio;
    }
    audio.earlier_chunks.push_back(*chunk);
    if (chunk->name == "ds64" && !bytes.has(origin, "RIF")) long_size_at = chunk->body + 8;
    if (chunk->name == "fmt ") audio.wave = wave_format_at(bytes, chunk->body, style.is_big_endian);
    at = chunk->body + chunk->size;
    if (bytes.is_pipe() && at > most_held_bytes) break;
    // Some writers leave the padding out.
    const Offset padded = at + style.padding_after(chunk->size);
    if (!bytes.has(at, "data") && !bytes.has(at, "fmt ")) at = padded;
  }
  return std::nullopt;
}

std::optional<AudioChunk> read_au_header(InputBytes& bytes, Offset origin) {
  const std::string header = bytes.peek(origin, 12);
  const bool is_big_endian = header.front() == '.';
  const Offset length = number_in(header, 4, 4, is_big_endian);
  if (length < 24 || length > most_held_bytes || !bytes.reaches(origin + length)) return std::nullopt;
  return AudioChunk{
      {0, 4, is_big_endian}, origin, origin + length, number_in(header, 8, 4, is_big_endian), origin + 8};
}

}  // namespace

std::optional<ChunkHeader> chunk_at(InputBytes& bytes, Offset at, const ChunkStyle& style) {
  const std::size_t header_bytes = style.name_bytes + style.size_bytes;
  const std::string header = bytes.peek(at, header_bytes);
  if (style.name_bytes == 0 || header.size() < header_bytes) return std::nullopt;
  const std::string name = header.substr(0, 4);
  // W64's names are GUIDs, and only some begin with a word.
  const bool is_word = std::ranges::all_of(name, [](char c) { return c >= ' ' && c <= '~'; });
  Offset size = std::min(endless, number_in(header, style.name_bytes, style.size_bytes, style.is_big_endian));
  if (!is_word && (style.name_bytes == 4 || size < header_bytes)) return std::nullopt;
  if (style.size_counts_header) size -= std::min<Offset>(size, header_bytes);
  return ChunkHeader{name, at, at + header_bytes, size};
}

std::string_view container_at(InputBytes& bytes, Offset at) {
  const std::string head = bytes.peek(at, 12);
  if (head.size() < 12) return {};
  const std::string first = head.substr(0, 4);
  const std::string third = head.substr(8);
  if (third == "WAVE" && (first == "RIFF" || first == "RIFX")) return "WAV";
  if (third == "WAVE" && (first == "RF64" || first == "BW64")) return "RF64";
  if (head.starts_with("riff\x2E\x91\xCF\x11")) return "W64";
  if (first == "FORM" && (third == "AIFF" || third == "AIFC")) return "AIFF";
  if (first == "FORM" && (third == "8SVX" || third == "16SV")) return "8SVX";
  if (first == "caff" && third == "desc") return "CAF";
  if (first == ".snd" || first == "dns.") return "AU";
  if (first == "fLaC") return "FLAC";
  return first == "OggS" ? "Ogg" : "";
}

std::optional<AudioChunk> find_audio_chunk(InputBytes& bytes, Offset origin) {
  const std::string_view container = container_at(bytes, origin);
  if (container == "WAV" || container == "RF64")
    return walk_to_audio(bytes, origin, origin + 12, {4, 4, bytes.has(origin, "RIFX"), 2});
  if (container == "W64") return walk_to_audio(bytes, origin, origin + 40, {16, 8, false, 8, true});
  if (container == "AIFF" || container == "8SVX")
    return walk_to_audio(bytes, origin, origin + 12, {4, 4, true, 2});
  if (container == "CAF") return walk_to_audio(bytes, origin, origin + 8, {4, 8, true, 1});
  return container == "AU" ? read_au_header(bytes, origin) : std::nullopt;
}

}  // namespace gyre::cli

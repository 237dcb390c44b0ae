#include <algorithm>

#include "input/checksum.hpp"
#include "input/containers.hpp"
#include "input/trailer.hpp"

namespace gyre::cli {
namespace {

struct OggPage {
  bool is_first;
  bool is_last;
  std::uint64_t serial;
  std::uint64_t sequence;
  Offset body;
  Offset end;
};

// One of the streams that follow each other in a chained file.
struct OggLink {
  Splice pages;
  std::uint64_t serial = 0;
  std::uint64_t next_sequence = 0;
  bool has_ended = false;
  Offset header = 0;  // The body of its first page.
};

// Nothing unless it is whole and undamaged.
std::optional<OggPage> ogg_page_at(InputBytes& bytes, Offset at) {
  constexpr std::size_t header_bytes = 27;
  const std::string header = bytes.peek(at, header_bytes);
  if (header.size() < header_bytes || !header.starts_with("OggS") || header[4] != 0) return std::nullopt;
  const std::size_t segments = number_in(header, 26, 1, false);
  const Offset body = at + header_bytes + segments;
  Offset end = body;
  for (const char size : bytes.peek(at + header_bytes, segments)) end += static_cast<unsigned char>(size);
  constexpr std::size_t checksum_at = 22;
  std::string page = bytes.peek(at, end - at);
  page.replace(checksum_at, 4, 4, '\0');
  if (Checksum<std::uint32_t, 0x04C11DB7>().add(page) != number_in(header, checksum_at, 4, false))
    return std::nullopt;
  return OggPage{(header[5] & 2) != 0,
                 (header[5] & 4) != 0,
                 number_in(header, 14, 4, false),
                 number_in(header, 18, 4, false),
                 body,
                 end};
}

std::string_view ogg_codec_at(InputBytes& bytes, Offset body) {
  if (bytes.has(body, "\x01vorbis")) return "Vorbis";
  if (bytes.has(body, "OpusHead")) return "Opus";
  if (bytes.has(body,
                "\x7F"
                "FLAC"))
    return "FLAC";
  if (bytes.has(body, "Speex")) return "Speex";
  return bytes.has(body, "fishead") ? "index" : "video or other data";
}

std::vector<OggLink> find_ogg_links(InputBytes& bytes, Offset at) {
  std::vector<OggLink> links;
  bool follows_first_page = false;
  bool has_gap = false;
  std::string_view left_out;
  Offset skipped = 0;
  while (at < bytes.size()) {
    const std::optional<OggPage> page = ogg_page_at(bytes, at);
    if (!page) {
      const Offset stray = skip_tags_and_zeros(bytes, at, bytes.size());
      const Offset next = stray > at ? stray : bytes.find(at + 1, "OggS");
      if (stray == at) skipped += next - at;
      at = next;
      continue;
    }
    if (page->is_first) {
      const std::string_view codec = ogg_codec_at(bytes, page->body);
      if (codec == "FLAC" || codec == "Speex")
        bytes.refuse("it is {} in Ogg, and only Vorbis and Opus are read there; convert it with ffmpeg",
                     codec);
      if ((codec == "Vorbis" || codec == "Opus") && !follows_first_page) {
        links.push_back({{}, page->serial, page->sequence, false, page->body});
        follows_first_page = true;
      } else if (codec != "index") {
        left_out = codec;
      }
    } else {
      follows_first_page = false;
    }
    if (!links.empty() && links.back().serial == page->serial) {
      OggLink& link = links.back();
      has_gap = has_gap || page->sequence != link.next_sequence || link.has_ended;
      link.pages.add(at, page->end);
      link.next_sequence = page->sequence + 1;
      link.has_ended = page->is_last;
    } else if (!page->is_first && left_out.empty() && page->end - page->body > 0 &&
               !bytes.has(page->body, "fisbone")) {
      left_out = "pages with no header";
    }
    at = page->end;
  }
  if (links.empty()) bytes.refuse("it is an Ogg file with no Vorbis or Opus header");
  if (!left_out.empty()) bytes.doubt("has another stream ({}) beside the first, which is left out", left_out);
  if (has_gap) bytes.doubt("is damaged: some Ogg pages are missing. Using those that are there");
  if (skipped > 0 && !has_gap && links.back().has_ended)
    bytes.doubt("has {} bytes that are neither Ogg pages nor tags; they are left out", skipped);
  return links;
}

}  // namespace

OpenAudio open_ogg(InputBytes& bytes, Offset origin) {
  const std::vector<OggLink> links = find_ogg_links(bytes, origin);
  const Offset header = links.front().header;
  const bool is_opus = ogg_codec_at(bytes, header) == "Opus";
  AudioFormat format =
      SplicedSound(bytes, links.front().pages)
          .format({.opus_mapping_family = is_opus ? number_in(bytes.peek(header + 18, 1), 0, 1, false) : 0});
  format.frames = 0;
  std::vector<Splice> streams;
  bool is_whole = true;
  for (const OggLink& link : links) {
    SplicedSound sound(bytes, link.pages);
    sound.require_open();
    require_same_signal(bytes, format, sound.info(), streams.size());
    const std::size_t frames = count_frames(bytes, sound);
    const sf_count_t declared = sound.info().frames;
    is_whole = is_whole && link.has_ended &&
               (declared == SF_COUNT_MAX || static_cast<std::size_t>(declared) <= frames);
    format.frames += frames;
    streams.push_back(link.pages);
  }
  if (!is_whole) bytes.doubt("is truncated or damaged. Using the {} frames that are there", format.frames);
  if (is_opus && format.rate != 48000)
    warn("{} is decoded at {} Hz, as it was recorded; most programs decode Opus at 48000", bytes.name(),
         format.rate);
  // Vorbis spends less on an easy signal, so its nominal rate tells its quality better. Negative is none.
  if (const std::uint64_t nominal = number_in(bytes.peek(header + 20, 4), 0, 4, false);
      !is_opus && nominal < 0x80000000)
    format.bit_rate = static_cast<double>(nominal);
  return open_decoded(bytes, std::move(streams), format);
}

}  // namespace gyre::cli

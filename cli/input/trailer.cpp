#include "input/trailer.hpp"

#include <algorithm>
#include <array>
#include <set>

namespace gyre::cli {
namespace {

constexpr auto trailer_names = std::to_array<std::string_view>(
    {"TAG",  "ID3",  "APETAGEX", "LYRICSBEGIN", "LIST", "list", "id3 ", "ID3 ", "cue ", "smpl", "inst",
     "acid", "bext", "iXML",     "axml",        "_PMX", "JUNK", "junk", "PAD ", "PEAK", "levl", "MARK",
     "INST", "COMT", "NAME",     "AUTH",        "ANNO", "APPL", "info", "pakt", "free"});

// Writers fill up a disk's block with zeros. More than that is silence.
constexpr std::size_t most_filler_bytes = 4096;

// How far a tag with no length at its start is searched for its end.
constexpr std::size_t tag_search_bytes = 65536;

// How far from its end a file with no length is searched for tags and chunks.
constexpr Offset trailer_search_bytes = 2U << 20U;

Offset id3v2_bytes(const std::string& head) {
  if (head.size() < 10 || !head.starts_with("ID3") || head[3] < 2 || head[3] > 4) return 0;
  if ((number_in(head, 6, 4, true) & 0x80808080) != 0) return 0;
  Offset size = 0;
  for (std::size_t i = 6; i < 10; ++i) size = size << 7U | number_in(head, i, 1, true);
  const bool has_footer = head[3] == 4 && (head[5] & 0x10) != 0;
  return size + (has_footer ? 20 : 10);
}

// The size in an APE header or footer counts the items and the footer.
Offset ape_size(std::string_view text, std::size_t at) { return number_in(text, at + 12, 4, false); }

std::optional<TrailerItem> item_at(InputBytes& bytes, Offset at, const ChunkStyle& style) {
  const auto fits = [&](Offset end) {
    return (!bytes.is_pipe() || end - at <= most_held_bytes) && bytes.reaches(end);
  };
  if (const Offset size = tag_bytes(bytes, at); size > 0 && fits(at + size))
    return {{at, at + size, 0, true}};
  const std::optional<ChunkHeader> chunk = chunk_at(bytes, at, style);
  if (!chunk || chunk->holds_audio() || !container_at(bytes, at).empty() || !fits(chunk->body + chunk->size))
    return std::nullopt;
  return {{at, chunk->body + chunk->size, style.padding_after(chunk->size), false}};
}

}  // namespace

Offset tag_bytes(InputBytes& bytes, Offset at) {
  const std::string head = bytes.peek(at, 32);
  if (const Offset size = id3v2_bytes(head)) return size;
  if (head.starts_with("TAG")) return head.starts_with("TAG+") && bytes.has(at + 227, "TAG") ? 227 : 128;
  if (head.starts_with("APETAGEX")) {
    const bool is_header = (number_in(head, 23, 1, false) & 0x20) != 0;
    return 32 + (is_header ? ape_size(head, 0) : 0);
  }
  if (head.starts_with("LYRICSBEGIN")) {
    const std::string text = bytes.peek(at, tag_search_bytes);
    const std::size_t end = std::min(text.find("LYRICS200"), text.find("LYRICSEND"));
    return end == std::string::npos ? 0 : end + 9;
  }
  // An APE tag may have only a footer. Its first item has a size, flags and a name.
  if (head.size() < 32 || number_in(head, 4, 4, false) > 7 || head[8] < 'A' || head[8] > 'z') return 0;
  const std::string text = bytes.peek(at, tag_search_bytes);
  const std::size_t footer = text.find("APETAGEX");
  return footer != std::string::npos && ape_size(text, footer) == footer + 32 ? footer + 32 : 0;
}

Offset skip_tags_and_zeros(InputBytes& bytes, Offset at, Offset end) {
  while (at < end) {
    const Offset tag = tag_bytes(bytes, at);
    if (tag > 0 && at + tag <= end) {
      at += tag;
      continue;
    }
    const std::string block = bytes.peek(at, std::min<Offset>(4096, end - at));
    const std::size_t zeros = std::min(block.find_first_not_of('\0'), block.size());
    if (zeros == 0) break;
    at += zeros;
  }
  return at;
}

Offset skip_leading_tags(InputBytes& bytes) {
  Offset at = 0;
  while (const Offset size = id3v2_bytes(bytes.peek(at, 10))) {
    if (bytes.is_pipe() && at + size > most_held_bytes) bytes.spool();
    at += size;
  }
  return at;
}

std::optional<TrailerItem> next_trailer_item(InputBytes& bytes, Offset at, Offset padding,
                                             const ChunkStyle& style) {
  std::optional<TrailerItem> item = item_at(bytes, at + padding, style);
  // Some writers leave out the padding, and some add a byte where none belongs.
  if (!item && padding > 0) item = item_at(bytes, at, style);
  if (!item && bytes.has(at, {"\0", 1})) item = item_at(bytes, at + 1, style);
  return item;
}

Offset skip_trailer(InputBytes& bytes, Offset at, Offset padding, const ChunkStyle& style) {
  for (int count = 0; count < most_trailer_items; ++count) {
    const std::optional<TrailerItem> item = next_trailer_item(bytes, at, padding, style);
    if (!item) break;
    at = item->end;
    padding = item->padding;
  }
  const std::string rest = bytes.peek(at, most_filler_bytes);
  const bool is_filler =
      rest.size() < most_filler_bytes && rest.find_first_not_of('\0', padding) == std::string::npos;
  return at + (is_filler ? rest.size() : std::min<Offset>(padding, rest.find_first_not_of('\0')));
}

bool begins_like_trailer(InputBytes& bytes, Offset at) {
  // Three letters alone are too easily samples.
  return id3v2_bytes(bytes.peek(at, 10)) > 0 ||
         std::ranges::any_of(trailer_names,
                             [&](std::string_view name) { return name.size() > 3 && bytes.has(at, name); });
}

Offset find_trailer(InputBytes& bytes, Offset from, const ChunkStyle& style) {
  from = std::max(from, bytes.size() - std::min<Offset>(bytes.size(), trailer_search_bytes));
  const std::string tail = bytes.peek(from, bytes.size() - std::min(from, bytes.size()));
  std::set<std::size_t> candidates;
  for (const std::string_view name : trailer_names) {
    for (std::size_t at = tail.find(name); at != std::string::npos; at = tail.find(name, at + 1)) {
      candidates.insert(at);
      if (name == "APETAGEX" && ape_size(tail, at) <= at + 32)
        candidates.insert(at + 32 - ape_size(tail, at));
    }
  }
  for (const std::size_t candidate : candidates) {
    const auto item = item_at(bytes, from + candidate, style);
    if (!item) continue;
    // Samples may spell a name by chance, so filler is not allowed for straight after it.
    const bool is_last = item->end + item->padding >= bytes.size();
    const bool has_next = next_trailer_item(bytes, item->end, item->padding, style).has_value();
    if (is_last || (has_next && skip_trailer(bytes, from + candidate, 0, style) == bytes.size()))
      return from + candidate;
  }
  return bytes.size();
}

}  // namespace gyre::cli

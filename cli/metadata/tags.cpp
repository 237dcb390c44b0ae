#include "metadata/tags.hpp"

#include <algorithm>
#include <cstring>
#include <set>
#include <utility>

#include "audio_format.hpp"
#include "metadata/markers.hpp"
#include "metadata/tag_library.hpp"

namespace gyre::cli {
namespace {

constexpr std::uint32_t most_chunk_bytes = 64 << 20;

// Chunks that are still true after filtering, with a name for what Tags has no member for.
const std::map<std::string, std::string>& chunks_to_copy(ChunkFamily family) {
  static const std::map<ChunkFamily, std::map<std::string, std::string>> known{
      {ChunkFamily::wave,
       {{"LIST", ""},
        {"cue ", ""},
        {"smpl", ""},
        {"id3 ", ""},
        {"ID3 ", ""},
        {"CSET", ""},
        {"bext", "broadcast chunk"},
        {"cart", "cart chunk"},
        {"inst", "key range"},
        {"acid", "tempo"},
        {"iXML", "iXML"},
        {"axml", "axml"},
        {"chna", "chna"},
        {"dbmd", "Dolby metadata"},
        {"_PMX", "XMP"},
        {"plst", "playlist"},
        {"DISP", "display title"},
        {"umid", "UMID"},
        {"guan", "GUANO"},
        {"wamd", "Wildlife Acoustics metadata"}}},
      {ChunkFamily::aiff,
       {{"NAME", ""},
        {"AUTH", ""},
        {"(c) ", ""},
        {"ANNO", ""},
        {"MARK", ""},
        {"INST", ""},
        {"ID3 ", ""},
        {"CHAN", ""},
        {"COMT", "timed comments"},
        {"APPL", "application data"},
        {"MIDI", "MIDI data"},
        {"AESD", "AES channel status"},
        {"basc", "tempo"},
        {"trns", "transients"},
        {"cate", "loop categories"}}},
      {ChunkFamily::caf,
       {{"info", ""},
        {"chan", ""},
        {"strg", "marker names"},
        {"mark", "markers"},
        {"regn", "regions"},
        {"inst", "instrument"},
        {"midi", "MIDI data"},
        {"umid", "UMID"},
        {"edct", "edit comments"},
        {"uuid", "application data"}}}};
  return known.at(family);
}

// All but the file's framing and padding, and summaries of the samples, which filtering makes false.
bool is_metadata(const std::string& id) {
  static const std::set<std::string> others{"RIFF", "RIFX", "RF64", "ds64", "fmt ", "fact", "data", "JUNK",
                                            "junk", "PAD ", "FLLR", "PEAK", "levl", "MD5 ", "FORM", "FVER",
                                            "COMM", "SSND", "desc", "free", "kuki", "pakt", "peak", "ovvw"};
  return id.size() == 4 && !others.contains(id) &&
         std::ranges::all_of(id, [](char c) { return c >= ' ' && c <= '~'; });
}

// Where libsndfile and sox put their own names in an AIFF file.
bool is_stamp(const Chunk& chunk) {
  if (chunk.id != "COMT") return chunk.body.starts_with("m3ga");
  return number_in(chunk.body, 0, 2, true) == 1 && chunk.body.ends_with("Processed by SoX");
}

void read_chunks(const std::vector<SourceChunk>& chunks, Tags& tags) {
  const auto& known = chunks_to_copy(tags.family);
  for (const auto& [id, size, body] : chunks) {
    if (size == 0 || !is_metadata(id)) continue;
    if (!known.contains(id) || size > most_chunk_bytes) {
      tags.unread.push_back("chunk '" + id + "'");
      continue;
    }
    const Chunk& chunk = tags.chunks.emplace_back(Chunk{id, body()});
    if (!known.at(id).empty() && !is_stamp(chunk)) tags.only_in_chunks.push_back(known.at(id));
  }
}

// Their ids are the first bytes of GUIDs.
void name_wave64_chunks(const std::vector<SourceChunk>& chunks, Tags& tags) {
  const std::map<std::string, std::string> names{{"bext", "broadcast chunk"},
                                                 {"list", "text tags"},
                                                 {"\xBC\x94\x5F\x92", "text tags"},
                                                 {"\x56\x62\xF7\xAB", "markers"}};
  for (const SourceChunk& chunk : chunks) {
    if (names.contains(chunk.id)) {
      tags.unread.push_back(names.at(chunk.id));
    } else if (is_metadata(chunk.id)) {
      tags.unread.push_back("chunk '" + chunk.id + "'");
    }
  }
}

// A count, then names and values that each end in a zero.
void read_caf_text(const std::string& body, Tags& tags) {
  const std::map<std::string, std::string> names{{"COMMENTS", "COMMENT"},
                                                 {"TRACK NUMBER", "TRACKNUMBER"},
                                                 {"TRACK", "TRACKNUMBER"},
                                                 {"SOFTWARE", encoder_tag},
                                                 {"ENCODING APPLICATION", encoder_tag}};
  for (std::size_t at = 4; at < body.size();) {
    const std::size_t value_at = at + std::strlen(&body[at]) + 1;
    if (value_at >= body.size()) return;
    const std::string name = upper_case(as_utf8(&body[at]));
    if (body[value_at] != '\0')
      tags.text[names.contains(name) ? names.at(name) : name].push_back(as_utf8(&body[value_at]));
    at = value_at + std::strlen(&body[value_at]) + 1;
  }
}

void read_info_list(const std::string& body, bool is_big_endian, Tags& tags) {
  for (const Chunk& chunk : chunks_in_list(body, is_big_endian)) {
    const std::string text = as_utf8(chunk.body);
    if (text.empty() || !is_metadata(chunk.id)) continue;
    const auto* field =
        std::ranges::find(text_fields, chunk.id == "IPRT" ? "ITRK" : chunk.id, &TextField::wave_id);
    std::vector<std::string>& values =
        tags.text[field == text_fields.end() ? chunk.id : std::string(field->name)];
    // Other programs take the last of a field. The two fields for a track's number may say "3" and "3/12".
    if (field != text_fields.end() && field->name == "TRACKNUMBER") values.clear();
    std::erase(values, text);
    values.insert(values.begin(), text);
  }
}

void read_text(const Chunk& chunk, bool is_big_endian, Tags& tags) {
  const auto* field = std::ranges::find(text_fields, chunk.id, &TextField::aiff_id);
  if (field != text_fields.end()) {
    const std::string text = as_utf8(chunk.body);
    if (!text.empty()) tags.text[std::string(field->name)].push_back(text);
  } else if (chunk.id == "info") {
    read_caf_text(chunk.body, tags);
  } else if (chunk.id == "LIST" && chunk.body.starts_with("INFO")) {
    read_info_list(chunk.body, is_big_endian, tags);
  } else if (chunk.id == "LIST" && !chunk.body.starts_with("adtl")) {
    tags.only_in_chunks.emplace_back("chunk 'LIST'");
  }
}

bool may_be_garbled(const std::string& field, const std::string& original) {
  return field.find('?') != std::string::npos &&
         std::ranges::any_of(original, [](unsigned char byte) { return byte > 0x7F; });
}

// The container's own fields hold one value each, often cut short or with "?" for what is not Latin. So an
// ID3 tag's text comes first, unless it is only the start of the field's.
void read_id3_chunks(Tags& tags) {
  const auto fields = std::exchange(tags.text, {});
  for (const Chunk& chunk : tags.chunks) {
    if (chunk.id == "id3 " || chunk.id == "ID3 ") read_id3(chunk.body, tags);
  }
  for (const auto& [name, own] : fields) {
    std::vector<std::string>& values = tags.text[name];
    if (values.empty() || (values.size() == 1 && own.front().starts_with(values.front()))) {
      values = own;
    } else if (name != encoder_tag && !may_be_garbled(own.front(), values.front()) &&
               !values.front().starts_with(own.front()) && !own.front().starts_with(values.front())) {
      tags.only_in_chunks.push_back("a second " + name + " that differs from the ID3 tag's");
    }
  }
}

}  // namespace

std::string listed(const Names& names) {
  std::string list;
  std::set<std::string> seen;
  for (const std::string& name : names) {
    if (seen.insert(name).second) list += (list.empty() ? "" : ", ") + name;
  }
  return list;
}

ChunkFamily chunk_family(int container) {
  if (is_one_of(container, {SF_FORMAT_WAV, SF_FORMAT_WAVEX, SF_FORMAT_RF64})) return ChunkFamily::wave;
  if (container == SF_FORMAT_AIFF) return ChunkFamily::aiff;
  return container == SF_FORMAT_CAF ? ChunkFamily::caf : ChunkFamily::none;
}

Tags Tags::read(SNDFILE* file, const SF_INFO& info, const std::string& path,
                const std::vector<SourceChunk>& chunks) {
  const int container = info.format & SF_FORMAT_TYPEMASK;
  Tags tags;
  tags.is_ambisonic = sf_command(file, SFC_WAVEX_GET_AMBISONIC, nullptr, 0) == SF_AMBISONIC_B_FORMAT;
  tags.family = chunk_family(container);
  if (tags.family != ChunkFamily::none) read_chunks(chunks, tags);
  if (container == SF_FORMAT_W64) name_wave64_chunks(chunks, tags);
  const bool is_rifx = tags.family == ChunkFamily::wave && (info.format & SF_FORMAT_ENDMASK) == SF_ENDIAN_BIG;
  read_cues_and_loops(file, is_rifx, tags);
  for (const Chunk& chunk : tags.chunks) read_text(chunk, is_rifx, tags);
  read_id3_chunks(tags);
  // The chunks of a big-endian WAV file would be wrong in the little-endian one that is written.
  if (is_rifx) {
    tags.family = ChunkFamily::none;
    tags.chunks.clear();
  }

  const bool is_tagged = is_one_of(container, {SF_FORMAT_FLAC, SF_FORMAT_OGG, SF_FORMAT_MPEG});
  const bool was_read = is_tagged && !path.empty() && read_tagged_file(path, info.format, tags);
  if (is_tagged && !was_read)
    tags.unread.emplace_back("any pictures and uncommon tags, which could not be read");
  if (!was_read) {
    for (const TextField& field : text_fields) {
      const char* text = field.sndfile == 0 ? nullptr : sf_get_string(file, field.sndfile);
      if (text != nullptr && *text != '\0') tags.text.emplace(field.name, std::vector{as_utf8(text)});
    }
  }
  return tags;
}

}  // namespace gyre::cli

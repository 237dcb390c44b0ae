#include "metadata/tags.hpp"

#include <algorithm>
#include <cstring>
#include <set>
#include <utility>

#include "audio_format.hpp"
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

// The file's framing and padding, and summaries of the samples, which filtering makes false.
bool is_metadata(const std::string& id) {
  static const std::set<std::string> others{"RIFF", "RIFX", "RF64", "ds64", "fmt ", "fact", "data", "JUNK",
                                            "junk", "PAD ", "FLLR", "PEAK", "levl", "MD5 ", "FORM", "FVER",
                                            "COMM", "SSND", "desc", "free", "kuki", "pakt", "peak", "ovvw"};
  return id.size() == 4 && !others.contains(id) &&
         std::ranges::all_of(id, [](char c) { return c >= ' ' && c <= '~'; });
}

// libsndfile tells a chunk's id only along with at least one of its bytes.
Chunk start_of_chunk(const SF_CHUNK_ITERATOR* at, std::uint32_t size) {
  std::string body(size, '\0');
  SF_CHUNK_INFO info{{}, 0, size, body.data()};
  if (sf_get_chunk_data(at, &info) != SF_ERR_NO_ERROR) return {};
  return {{info.id, info.id_size}, std::move(body)};
}

// Where libsndfile and sox put their own names in an AIFF file.
bool is_stamp(const Chunk& chunk) {
  if (chunk.id != "COMT") return chunk.body.starts_with("m3ga");
  return number_in(chunk.body, 0, 2, true) == 1 && chunk.body.ends_with("Processed by SoX");
}

void read_chunks(SNDFILE* file, Tags& tags) {
  const auto& known = chunks_to_copy(tags.family);
  for (SF_CHUNK_ITERATOR* at = sf_get_chunk_iterator(file, nullptr); at != nullptr;
       at = sf_next_chunk_iterator(at)) {
    SF_CHUNK_INFO info{};
    if (sf_get_chunk_size(at, &info) != SF_ERR_NO_ERROR || info.datalen == 0) continue;
    const std::string id = start_of_chunk(at, 1).id;
    if (!is_metadata(id)) continue;
    if (!known.contains(id) || info.datalen > most_chunk_bytes) {
      tags.unread.push_back("chunk '" + id + "'");
      continue;
    }
    const Chunk& chunk = tags.chunks.emplace_back(start_of_chunk(at, info.datalen));
    if (!known.at(id).empty() && !is_stamp(chunk)) tags.only_in_chunks.push_back(known.at(id));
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

void read_cues_and_loops(SNDFILE* file, Tags& tags) {
  std::uint32_t count = 0;
  sf_command(file, SFC_GET_CUE_COUNT, &count, sizeof(count));
  std::vector<char> cues(sizeof(count) + count * sizeof(SF_CUE_POINT));
  if (count > 0 && sf_command(file, SFC_GET_CUE, cues.data(), static_cast<int>(cues.size())) == SF_TRUE) {
    for (std::size_t at = sizeof(count); at < cues.size(); at += sizeof(SF_CUE_POINT)) {
      SF_CUE_POINT cue;
      std::memcpy(&cue, &cues[at], sizeof(cue));
      tags.cues.push_back({cue.sample_offset, as_utf8({cue.name, sizeof(cue.name)})});
    }
  }
  SF_INSTRUMENT instrument{};
  if (sf_command(file, SFC_GET_INSTRUMENT, &instrument, sizeof(instrument)) != SF_TRUE) return;
  instrument.loop_count = std::clamp(instrument.loop_count, 0, static_cast<int>(std::size(instrument.loops)));
  tags.instrument = instrument;
}

// libsndfile takes every AIFF loop to run forwards, and the first markers to be the ends of the loops.
void mend_aiff_loops(const std::string& inst, Tags& tags) {
  if (!tags.instrument) return;
  for (std::size_t i = 0; i < 2 && static_cast<int>(i) < tags.instrument->loop_count; ++i) {
    auto& loop = tags.instrument->loops[i];
    const std::uint64_t mode = number_in(inst, 8 + 6 * i, 2, true);
    loop.mode = mode == 0 ? SF_LOOP_NONE : mode == 2 ? SF_LOOP_ALTERNATING : SF_LOOP_FORWARD;
    if (std::ranges::count(tags.cues, loop.end, &Cue::frame) > 0)
      tags.only_in_chunks.emplace_back("some markers");
  }
}

// Fills the members that other containers are written from.
void interpret(const Chunk& chunk, Tags& tags) {
  const auto holds = [&](const char* id) { return chunk.body.find(id) != std::string::npos; };
  const auto* field = std::ranges::find(text_fields, chunk.id, &TextField::aiff_id);
  if (field != text_fields.end()) {
    const std::string text = as_utf8(chunk.body);
    if (!text.empty()) tags.text[std::string(field->name)].push_back(text);
  } else if (chunk.id == "INST") {
    mend_aiff_loops(chunk.body, tags);
  } else if (chunk.id == "cue " || chunk.id == "MARK") {
    // libsndfile reads no cues or loops in RF64, and only so many elsewhere.
    const bool were_loops = chunk.id == "MARK" && tags.instrument;
    if (chunk.body.size() > 4 && tags.cues.empty() && !were_loops) tags.only_in_chunks.emplace_back("cues");
  } else if (chunk.id == "smpl") {
    constexpr std::size_t head_bytes = 36, loop_bytes = 24;
    if (!tags.instrument || chunk.body.size() > head_bytes + std::size(tags.instrument->loops) * loop_bytes)
      tags.only_in_chunks.emplace_back("loops");
  } else if (chunk.id == "info") {
    read_caf_text(chunk.body, tags);
  } else if (chunk.id == "LIST" && chunk.body.starts_with("INFO")) {
    read_info_list(chunk.body, tags);
  } else if (chunk.id == "LIST" && chunk.body.starts_with("adtl")) {
    if (holds("note") || holds("ltxt")) tags.only_in_chunks.emplace_back("cue notes and regions");
    if (holds("labl") && std::ranges::all_of(tags.cues, [](const Cue& cue) { return cue.name.empty(); }))
      tags.only_in_chunks.emplace_back("cue names");
  } else if (chunk.id == "LIST") {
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

// Of these, libsndfile gives nothing but a line in its log.
void name_unread_parts(SNDFILE* file, int container, Tags& tags) {
  const std::string log = opening_log(file);
  const auto note = [&](int in, const char* line, const char* name) {
    if (container == in && log.find(line) != std::string::npos) tags.unread.emplace_back(name);
  };
  note(SF_FORMAT_FLAC, "\nCuesheet Metadata", "cue sheet");
  note(SF_FORMAT_FLAC, "\nApplication Metadata", "application data");
  note(SF_FORMAT_W64, "\nbext :", "broadcast chunk");
  note(SF_FORMAT_W64, "\nmarker :", "markers");
  note(SF_FORMAT_W64, "\nlist :", "text tags");
  note(SF_FORMAT_W64, "\nsummary list :", "text tags");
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

std::string opening_log(SNDFILE* file) {
  std::array<char, 16384> log{};
  sf_command(file, SFC_GET_LOG_INFO, log.data(), log.size());
  return log.data();
}

ChunkFamily chunk_family(int container) {
  if (is_one_of(container, {SF_FORMAT_WAV, SF_FORMAT_WAVEX, SF_FORMAT_RF64})) return ChunkFamily::wave;
  if (container == SF_FORMAT_AIFF) return ChunkFamily::aiff;
  return container == SF_FORMAT_CAF ? ChunkFamily::caf : ChunkFamily::none;
}

Tags Tags::read(SNDFILE* file, const SF_INFO& info, const std::string& path) {
  const int container = info.format & SF_FORMAT_TYPEMASK;
  Tags tags;
  tags.is_ambisonic = sf_command(file, SFC_WAVEX_GET_AMBISONIC, nullptr, 0) == SF_AMBISONIC_B_FORMAT;
  read_cues_and_loops(file, tags);

  tags.family = chunk_family(container);
  if (tags.family != ChunkFamily::none) read_chunks(file, tags);
  // The chunks of a big-endian WAV file would be wrong in the little-endian one that is written.
  if (tags.family == ChunkFamily::wave && (info.format & SF_FORMAT_ENDMASK) == SF_ENDIAN_BIG) {
    tags.family = ChunkFamily::none;
    tags.chunks.clear();
  }
  for (const Chunk& chunk : tags.chunks) interpret(chunk, tags);
  read_id3_chunks(tags);

  const bool is_tagged = is_one_of(container, {SF_FORMAT_FLAC, SF_FORMAT_OGG, mpeg_container});
  const bool was_read = is_tagged && !path.empty() && read_tagged_file(path, info.format, tags);
  if (is_tagged && !was_read)
    tags.unread.emplace_back("any pictures and uncommon tags, which could not be read");
  if (!was_read) {
    for (const TextField& field : text_fields) {
      const char* text = sf_get_string(file, field.sndfile);
      if (text != nullptr && *text != '\0') tags.text.emplace(field.name, std::vector{as_utf8(text)});
    }
  }
  name_unread_parts(file, container, tags);
  return tags;
}

}  // namespace gyre::cli

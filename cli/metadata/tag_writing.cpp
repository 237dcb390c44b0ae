#include "metadata/tag_writing.hpp"

#include <algorithm>
#include <cmath>

#include "messages.hpp"
#include "metadata/tag_library.hpp"

namespace gyre::cli {
namespace {

// libsndfile skips the rest of a list, or refuses the file, at a longer text.
constexpr std::size_t most_text_bytes = 2000;

void lose(Names& lost, const Names& more) { lost.insert(lost.end(), more.begin(), more.end()); }

void lose_cues_and_loops(const Tags& tags, Names& lost) {
  if (!tags.cues.empty()) lost.emplace_back("cues");
  if (tags.instrument) lost.emplace_back(tags.instrument->loop_count > 0 ? "loops" : "root note");
}

// Outside Vorbis comments, programs look for a description under this name.
Tags with_description_as_comment(Tags tags) {
  if (tags.text.contains("DESCRIPTION") && !tags.text.contains("COMMENT"))
    tags.text["COMMENT"] = tags.text.extract("DESCRIPTION").mapped();
  return tags;
}

// The container's own text chunks. If they do not hold everything, an ID3 tag does.
struct SplitText {
  SplitText(const Tags& tags, std::string_view TextField::*id, Names& lost) : only_in_id3(tags.only_in_id3) {
    for (const auto& [name, values] : tags.text) {
      const auto* field = std::ranges::find(text_fields, name, &TextField::name);
      const bool has_field = field != text_fields.end() && !(field->*id).empty();
      const bool fits = has_field && values.front().size() <= most_text_bytes;
      if (fits) own.push_back({std::string(field->*id), values.front()});
      if (name != encoder_tag && (!fits || values.size() > 1))
        only_in_id3.push_back((fits ? "a second " : has_field ? "so long a " : "") + name);
    }
    if (!only_in_id3.empty() || !tags.pictures.empty()) id3 = render_id3(tags, lost);
  }

  std::vector<Chunk> own;
  std::string id3;
  Names only_in_id3;
};

auto loops_of(const SF_INSTRUMENT& instrument) {
  std::vector loops(instrument.loops, instrument.loops + instrument.loop_count);
  std::erase_if(loops, [](const auto& loop) { return loop.mode == SF_LOOP_NONE; });
  return loops;
}

int cents_of(const SF_INSTRUMENT& instrument) {
  return 100 * instrument.basenote + static_cast<signed char>(instrument.detune);
}

std::string words(std::initializer_list<std::uint64_t> values) {
  std::string bytes;
  for (const std::uint64_t value : values) bytes += little_endian(value, 4);
  return bytes;
}

void add_wave_cues(const std::vector<Cue>& cues, std::vector<Chunk>& chunks) {
  std::string points = words({cues.size()});
  std::string labels;
  for (std::size_t i = 0; i < cues.size(); ++i) {
    points += words({i + 1, cues[i].frame}) + "data" + words({0, 0, cues[i].frame});
    if (!cues[i].name.empty()) labels += Chunk{"labl", words({i + 1}) + cues[i].name + '\0'}.as_riff();
  }
  if (!cues.empty()) chunks.push_back({"cue ", points});
  if (!labels.empty()) chunks.push_back({"LIST", "adtl" + labels});
}

Chunk wave_sampler(const SF_INSTRUMENT& instrument, double rate) {
  const auto loops = loops_of(instrument);
  // The pitch is a note and a fraction of a semitone above it.
  const auto cents = static_cast<std::uint64_t>(std::max(0, cents_of(instrument)));
  std::string body = words({0, 0, static_cast<std::uint64_t>(1e9 / rate), cents / 100,
                            (cents % 100 << 32) / 100, 0, 0, loops.size(), 0});
  for (std::size_t i = 0; i < loops.size(); ++i) {
    const std::uint32_t type = loops[i].mode == SF_LOOP_FORWARD       ? 0
                               : loops[i].mode == SF_LOOP_ALTERNATING ? 1
                                                                      : 2;
    body += words({i, type, loops[i].start, loops[i].end - 1, 0, loops[i].count});
  }
  return {"smpl", body};
}

std::vector<Chunk> wave_chunks(const Tags& tags, double rate, Names& lost) {
  std::vector<Chunk> chunks;
  const SplitText text(tags, &TextField::wave_id, lost);
  if (!text.only_in_id3.empty())
    warn("WAV has no field for {}; an ID3 chunk holds that, but ffmpeg and some other programs ignore it",
         listed(text.only_in_id3));
  std::string list;
  for (const Chunk& field : text.own) list += Chunk{field.id, field.body + '\0'}.as_riff();
  if (!list.empty()) chunks.push_back({"LIST", "INFO" + list});
  if (!text.id3.empty()) chunks.push_back({"id3 ", text.id3});
  add_wave_cues(tags.cues, chunks);
  if (tags.instrument) chunks.push_back(wave_sampler(*tags.instrument, rate));
  return chunks;
}

// The ends of its loops become markers.
Chunk aiff_instrument(const SF_INSTRUMENT& instrument, std::vector<Cue>& markers, Names& lost) {
  // AIFF detunes by at most half a semitone. Every key and velocity plays it, at no gain.
  const int cents = std::clamp(cents_of(instrument), 0, 12750);
  const int note = (cents + 49) / 100;
  std::string body{static_cast<char>(note), static_cast<char>(cents - 100 * note), 0, 127, 1, 127, 0, 0};
  constexpr std::size_t size_with_two_loops = 20;
  for (const auto& loop : loops_of(instrument)) {
    if (loop.mode == SF_LOOP_BACKWARD || body.size() == size_with_two_loops) {
      lost.emplace_back("backward loops and those after the second");
      continue;
    }
    if (loop.count != 0) lost.emplace_back("loop counts");
    body += big_endian(loop.mode == SF_LOOP_ALTERNATING ? 2 : 1, 2) + big_endian(markers.size() + 1, 2) +
            big_endian(markers.size() + 2, 2);
    markers.insert(markers.end(), {{loop.start, "loop start"}, {loop.end, "loop end"}});
  }
  body.resize(size_with_two_loops);
  return {"INST", body};
}

std::vector<Chunk> aiff_chunks(const Tags& tags, Names& lost) {
  const SplitText text(tags, &TextField::aiff_id, lost);
  std::vector<Chunk> chunks = text.own;
  if (!text.id3.empty()) chunks.push_back({"ID3 ", text.id3});
  std::vector<Cue> markers;
  if (tags.instrument) chunks.push_back(aiff_instrument(*tags.instrument, markers, lost));
  markers.insert(markers.end(), tags.cues.begin(), tags.cues.end());
  std::string body = big_endian(markers.size(), 2);
  for (std::size_t i = 0; i < markers.size(); ++i) {
    const std::string name = markers[i].name.substr(0, 255);
    body += big_endian(i + 1, 2) + big_endian(markers[i].frame, 4) +
            Chunk{"", big_endian(name.size(), 1) + name}.padded();
  }
  if (!markers.empty()) chunks.push_back({"MARK", body});
  return chunks;
}

std::vector<Chunk> caf_chunks(const Tags& tags, Names& lost) {
  lose_cues_and_loops(tags, lost);
  lose(lost, tags.only_in_id3);
  if (!tags.pictures.empty()) lost.emplace_back("pictures");
  // libsndfile reads the chunk into a buffer of limited size.
  constexpr std::size_t most_info_bytes = 32768;
  std::string entries;
  std::size_t count = 0;
  for (const auto& [name, values] : tags.text) {
    std::string entry = name == "TRACKNUMBER" ? "track number"
                        : name == "COMMENT"   ? "comments"
                                              : lower_case(name);
    for (const std::string& value : values)
      entry += (&value == values.data() ? std::string(1, '\0') : "; ") + value;
    if (entries.size() + entry.size() > most_info_bytes) {
      lost.push_back(name);
      continue;
    }
    entries += entry + '\0';
    ++count;
  }
  if (count == 0) return {};
  return {{"info", big_endian(count, 4) + entries}};
}

}  // namespace

std::vector<Chunk> metadata_chunks(const AudioFormat& format, Names& lost) {
  const ChunkFamily family = chunk_family(format.container);
  if (family == ChunkFamily::none) {
    lose_text_and_pictures(portable_tags(format, lost), lost);
    return {};
  }
  lose(lost, format.tags.unread);
  if (family == format.tags.family) return format.tags.chunks;
  lose(lost, format.tags.only_in_chunks);
  const Tags tags = with_description_as_comment(format.tags);
  if (family == ChunkFamily::wave) return wave_chunks(tags, format.rate, lost);
  return family == ChunkFamily::aiff ? aiff_chunks(tags, lost) : caf_chunks(tags, lost);
}

Tags portable_tags(const AudioFormat& format, Names& lost) {
  const Tags& tags = format.tags;
  lose(lost, tags.unread);
  lose(lost, tags.only_in_chunks);
  lose_cues_and_loops(tags, lost);
  if (format.container == SF_FORMAT_MPEG) return tags.id3.empty() ? with_description_as_comment(tags) : tags;
  lose(lost, tags.only_in_id3);
  if (is_one_of(format.container, {SF_FORMAT_FLAC, SF_FORMAT_OGG})) return tags;
  lose_text_and_pictures(tags, lost);
  return {};
}

void lose_text_and_pictures(const Tags& tags, Names& lost) {
  for (const auto& entry : tags.text) {
    if (entry.first != encoder_tag) lost.push_back(entry.first);
  }
  if (!tags.pictures.empty()) lost.emplace_back("pictures");
}

}  // namespace gyre::cli

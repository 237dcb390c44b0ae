#include "metadata/markers.hpp"

#include <algorithm>
#include <cstring>

#include "metadata/tag_library.hpp"

namespace gyre::cli {
namespace {

// Empty if there is no such chunk.
std::string body_of(const std::vector<Chunk>& chunks, std::string_view id) {
  const auto chunk = std::ranges::find(chunks, id, &Chunk::id);
  return chunk == chunks.end() ? "" : chunk->body;
}

void read_aiff(Tags& tags) {
  const AiffMarkers found(tags.chunks);
  for (std::size_t i = 0; i < found.markers.size(); ++i) {
    if (std::ranges::none_of(found.loops,
                             [&](const AiffLoop& loop) { return loop.start == i || loop.end == i; }))
      tags.cues.push_back(found.markers[i].cue);
  }
  const std::string inst = body_of(tags.chunks, "INST");
  if (inst.size() < 8) return;
  SF_INSTRUMENT& instrument = tags.instrument.emplace();
  instrument.basenote = inst[0];
  instrument.detune = inst[1];
  for (const AiffLoop& loop : found.loops) {
    instrument.loops[instrument.loop_count++] = {loop.alternates ? SF_LOOP_ALTERNATING : SF_LOOP_FORWARD,
                                                 found.markers[loop.start].cue.frame,
                                                 found.markers[loop.end].cue.frame, 0};
  }
  const auto is_limited = [&](std::size_t at, char lowest) {
    return inst[at] > lowest || (inst[at + 1] > 0 && inst[at + 1] < 127);
  };
  if (is_limited(2, 0)) tags.only_in_chunks.emplace_back("key range");
  if (is_limited(4, 1)) tags.only_in_chunks.emplace_back("velocity range");
  if (number_in(inst, 6, 2, true) != 0) tags.only_in_chunks.emplace_back("instrument gain");
}

void ask_libsndfile(SNDFILE* file, Tags& tags) {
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

// libsndfile reads no cues or loops in RF64, and only so many elsewhere.
void name_unread_wave_parts(bool is_big_endian, Tags& tags) {
  if (body_of(tags.chunks, "cue ").size() > 4 && tags.cues.empty()) tags.only_in_chunks.emplace_back("cues");
  const bool has_names = std::ranges::any_of(tags.cues, [](const Cue& cue) { return !cue.name.empty(); });
  for (const Chunk& chunk : tags.chunks) {
    if (chunk.id != "LIST" || !chunk.body.starts_with("adtl")) continue;
    for (const Chunk& part : chunks_in_list(chunk.body, is_big_endian)) {
      if (part.id == "note" || part.id == "ltxt") tags.only_in_chunks.emplace_back("cue notes and regions");
      if (part.id == "labl" && !has_names) tags.only_in_chunks.emplace_back("cue names");
    }
  }
  if (const std::size_t size = body_of(tags.chunks, "smpl").size();
      size > 0 && (!tags.instrument ||
                   size > sampler_head_bytes + std::size(tags.instrument->loops) * sampler_loop_bytes))
    tags.only_in_chunks.emplace_back("loops");
}

}  // namespace

AiffMarkers::AiffMarkers(const std::vector<Chunk>& chunks) {
  // A marker is its number, its frame, and a name after its length, padded to an even size.
  const std::string mark = body_of(chunks, "MARK");
  std::map<std::uint64_t, std::size_t> by_number;
  for (std::size_t at = 2; markers.size() < number_in(mark, 0, 2, true) && at + 7 <= mark.size();) {
    const std::size_t letters = number_in(mark, at + 6, 1, true);
    by_number.emplace(number_in(mark, at, 2, true), markers.size());
    markers.push_back({{static_cast<std::uint32_t>(number_in(mark, at + 2, 4, true)),
                        as_utf8(mark.substr(at + 7, letters))},
                       at + 2});
    at += 6 + (letters + 2) / 2 * 2;
  }
  // The sustain loop and the release loop: each a mode, and the numbers of two markers.
  const std::string inst = body_of(chunks, "INST");
  for (const std::size_t at : {8U, 14U}) {
    const std::uint64_t mode = number_in(inst, at, 2, true);
    const auto start = by_number.find(number_in(inst, at + 2, 2, true));
    const auto end = by_number.find(number_in(inst, at + 4, 2, true));
    if (mode != 0 && start != by_number.end() && end != by_number.end() &&
        markers[start->second].cue.frame < markers[end->second].cue.frame)
      loops.push_back({mode == 2, start->second, end->second});
  }
}

void read_cues_and_loops(SNDFILE* file, bool is_big_endian, Tags& tags) {
  if (tags.family == ChunkFamily::aiff) return read_aiff(tags);
  ask_libsndfile(file, tags);
  name_unread_wave_parts(is_big_endian, tags);
}

}  // namespace gyre::cli

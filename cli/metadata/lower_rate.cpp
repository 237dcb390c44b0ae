#include "metadata/lower_rate.hpp"

#include <algorithm>
#include <bit>
#include <cstddef>

#include "metadata/markers.hpp"

namespace gyre::cli {
namespace {

// `end` is the frame after a loop's last. No loop shrinks to nothing.
std::uint64_t kept_end(std::uint64_t start, std::uint64_t end, std::size_t factor) {
  return std::max(start / factor + 1, end / factor);
}

// Scaled by itself, a length could pass the end of the file.
std::uint64_t kept_length(std::uint64_t start, std::uint64_t length, std::size_t factor) {
  return length == 0 ? 0 : kept_end(start, start + length, factor) - start / factor;
}

// The frame of each cue in a WAV file, by its number.
using CueFrames = std::map<std::uint64_t, std::uint64_t>;

CueFrames cue_frames_of(const Tags& tags) {
  CueFrames frames;
  for (const Chunk& chunk : tags.chunks) {
    for (std::size_t at = 4; chunk.id == "cue " && at < chunk.body.size(); at += wave_cue_bytes)
      frames[number_in(chunk.body, at, 4, false)] = number_in(chunk.body, at + 20, 4, false);
  }
  return frames;
}

// The numbers in one chunk. Those past its end are left out.
class FrameCounts {
 public:
  FrameCounts(std::string& body, bool is_big_endian, std::size_t factor)
      : body_(body), is_big_endian_(is_big_endian), factor_(factor) {}

  std::uint64_t get(std::size_t at, std::size_t size = 4) const {
    return number_in(body_, at, size, is_big_endian_);
  }
  void set(std::size_t at, std::uint64_t value, std::size_t size = 4) {
    if (at + size <= body_.size())
      body_.replace(at, size, is_big_endian_ ? big_endian(value, size) : little_endian(value, size));
  }
  void scale(std::size_t at, std::size_t size = 4) { set(at, get(at, size) / factor_, size); }

  // Calls visit(at) for each of `count` records from `first`, and returns their end.
  template <class Visit>
  std::size_t for_each_record(std::size_t first, std::uint64_t count, std::size_t size, Visit visit) const {
    for (; count > 0 && first < body_.size(); --count, first += size) visit(first);
    return first;
  }

  void scale_wave(const std::string& id, double rate, const CueFrames& cues) {
    // A cue's number, and then a length from it.
    const auto scale_region = [&](std::size_t at) {
      set(at + 4, kept_length(cues.contains(get(at)) ? cues.at(get(at)) : 0, get(at + 4), factor_));
    };
    if (id == "cue ") {
      for_each_record(4, get(0), wave_cue_bytes, [&](std::size_t at) {
        scale(at + 4);
        scale(at + 20);
      });
    } else if (id == "smpl") {
      scale_sampler(rate);
    } else if (id == "plst") {
      for_each_record(4, get(0), 12, scale_region);
    } else if (id == "LIST" && body_.starts_with("adtl")) {
      for (std::size_t at = 4; at < body_.size(); at += 8 + (get(at + 4) + 1) / 2 * 2) {
        if (body_.compare(at, 4, "ltxt") == 0) scale_region(at + 8);
      }
    } else if (id == "bext") {
      constexpr std::size_t time_reference = 338;
      scale(time_reference, 8);
    } else if (id == "cart") {
      // An unused timer has no name.
      for_each_record(offsetof(SF_CART_INFO, post_timers), 8, 8, [&](std::size_t at) {
        if (get(at) != 0) scale(at + 4);
      });
    }
  }

  void scale_aiff(const AiffMarkers& found) {
    for (const AiffMarker& marker : found.markers) scale(marker.frame_at);
    for (const AiffLoop& loop : found.loops) {
      const AiffMarker& end = found.markers[loop.end];
      set(end.frame_at, kept_end(found.markers[loop.start].cue.frame, end.cue.frame, factor_));
    }
  }

  void scale_caf(const std::string& id) {
    if (id == "mark") scale_caf_markers(8, get(4));
    if (id != "regn") return;
    std::size_t at = 8;
    for (std::uint64_t left = get(4); left > 0 && at < body_.size(); --left)
      at = scale_caf_markers(at + 12, get(at + 8));
  }

 private:
  void scale_sampler(double rate) {
    constexpr std::size_t period_ns = 8;
    set(period_ns, static_cast<std::uint64_t>(1e9 / std::max(rate, 1.0)));
    for_each_record(sampler_head_bytes, get(28), sampler_loop_bytes, [&](std::size_t at) {
      set(at + 12, kept_end(get(at + 8), get(at + 12) + 1, factor_) - 1);
      scale(at + 8);
    });
  }

  // CAF's positions need not be whole.
  std::size_t scale_caf_markers(std::size_t first, std::uint64_t count) {
    return for_each_record(first, count, 28, [&](std::size_t at) {
      const double position = std::bit_cast<double>(get(at + 4, 8)) / static_cast<double>(factor_);
      set(at + 4, std::bit_cast<std::uint64_t>(position), 8);
    });
  }

  std::string& body_;
  bool is_big_endian_;
  std::size_t factor_;
};

// Games mark loops with these, and ffmpeg keeps a broadcast file's start in the last.
constexpr std::array frame_tags{"LOOPSTART", "LOOP_START", "LOOPLENGTH",    "LOOP_LENGTH",
                                "LOOPEND",   "LOOP_END",   "TIME_REFERENCE"};

void scale_text(Tags& tags, std::size_t factor) {
  std::uint64_t start = 0;
  for (const std::string name : frame_tags) {
    if (!tags.text.contains(name)) continue;
    for (std::string& value : tags.text[name]) {
      if (value.empty() || value.size() > 18 || value.find_first_not_of("0123456789") != std::string::npos)
        continue;
      const std::uint64_t frames = std::stoull(value);
      if (name.ends_with("START")) start = frames;
      std::uint64_t kept = frames / factor;
      if (name.ends_with("LENGTH")) kept = kept_length(start, frames, factor);
      if (name.ends_with("END") && frames > start) kept = kept_end(start, frames, factor);
      value = std::to_string(kept);
    }
  }
}

}  // namespace

AudioFormat at_lower_rate(AudioFormat format, std::size_t factor) {
  if (factor == 1) return format;
  format.rate = format.exact_rate() / static_cast<double>(factor);
  format.fractional_rate = 0;
  format.frames = (format.frames + factor - 1) / factor;
  Tags& tags = format.tags;
  for (Cue& cue : tags.cues) cue.frame = static_cast<std::uint32_t>(cue.frame / factor);
  if (tags.instrument) {
    for (auto& loop : tags.instrument->loops) {
      loop.end = static_cast<std::uint32_t>(kept_end(loop.start, loop.end, factor));
      loop.start = static_cast<std::uint32_t>(loop.start / factor);
    }
  }
  scale_text(tags, factor);
  const CueFrames cues = cue_frames_of(tags);
  const AiffMarkers markers(tags.chunks);
  for (Chunk& chunk : tags.chunks) {
    FrameCounts counts(chunk.body, tags.family != ChunkFamily::wave, factor);
    if (tags.family == ChunkFamily::wave) counts.scale_wave(chunk.id, format.rate, cues);
    if (tags.family == ChunkFamily::aiff && chunk.id == "MARK") counts.scale_aiff(markers);
    if (tags.family == ChunkFamily::caf) counts.scale_caf(chunk.id);
  }
  return format;
}

Names metadata_in_doubt(const AudioFormat& format) {
  Names names;
  const bool copies_chunks =
      format.tags.family != ChunkFamily::none && chunk_family(format.container) == format.tags.family;
  // Opus always plays at 48 kHz, and an ID3 chunk or the comments of CAF are copied whole.
  for (const char* name : frame_tags) {
    if (format.tags.text.contains(name) && (format.encoding == SF_FORMAT_OPUS || copies_chunks))
      names.emplace_back(name);
  }
  if (!copies_chunks) return names;
  for (const Chunk& chunk : format.tags.chunks) {
    for (const char* id : {"iXML", "axml", "_PMX", "guan", "wamd", "trns"}) {
      if (chunk.id == id) names.push_back("chunk '" + chunk.id + "'");
    }
  }
  return names;
}

}  // namespace gyre::cli

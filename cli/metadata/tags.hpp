#pragma once

#include <sndfile.h>

#include <array>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "metadata/bytes.hpp"

namespace gyre::cli {

// Containers that can take one another's chunks as they are.
enum class ChunkFamily { none, wave, aiff, caf };

ChunkFamily chunk_family(int container);

struct Picture {
  int kind;  // As ID3 and FLAC number them: 3 is the front cover.
  std::string mime_type;
  std::string description;
  std::string bytes;
};

struct Cue {
  std::uint32_t frame;
  std::string name;
};

// Things that a file held, named for a warning.
using Names = std::vector<std::string>;

// Each once, with commas between.
std::string listed(const Names& names);

// A chunk of the input, which is read only if it is wanted.
struct SourceChunk {
  std::string id;
  std::uint64_t size;
  std::function<std::string()> body;
};

// What a file holds besides its samples.
struct Tags {
  // `path` is empty if the file cannot be opened again.
  static Tags read(SNDFILE* file, const SF_INFO& info, const std::string& path,
                   const std::vector<SourceChunk>& chunks);

  // In UTF-8, by the names that Vorbis comments have.
  std::map<std::string, std::vector<std::string>> text;
  std::vector<Picture> pictures;
  std::vector<Cue> cues;
  std::optional<SF_INSTRUMENT> instrument;
  bool is_ambisonic = false;

  // The file's own chunks, and whatever they hold that the members above do not.
  ChunkFamily family = ChunkFamily::none;
  std::vector<Chunk> chunks;
  Names only_in_chunks;
  // Likewise its ID3v2 tag.
  std::string id3;
  Names only_in_id3;
  // The body of an AIFF or CAF layout chunk, which is true only while no channel moves.
  std::string layout;
  // What was seen, and can be written nowhere.
  Names unread;
};

// It names the program that wrote the file, so its loss is not worth a warning.
inline constexpr const char* encoder_tag = "ENCODER";
// A FLAC file's layout, where it is not the usual one.
inline constexpr const char* channel_mask_tag = "WAVEFORMATEXTENSIBLE_CHANNEL_MASK";

// What libsndfile and each container call a text tag. An empty id, or 0, is no place for it.
struct TextField {
  std::string_view name;
  int sndfile;
  std::string_view wave_id;
  std::string_view aiff_id;
};

inline constexpr auto text_fields = std::to_array<TextField>({{"TITLE", SF_STR_TITLE, "INAM", "NAME"},
                                                              {"ARTIST", SF_STR_ARTIST, "IART", "AUTH"},
                                                              {"COPYRIGHT", SF_STR_COPYRIGHT, "ICOP", "(c) "},
                                                              {"COMMENT", SF_STR_COMMENT, "ICMT", "ANNO"},
                                                              {"ALBUM", SF_STR_ALBUM, "IPRD", ""},
                                                              {"DATE", SF_STR_DATE, "ICRD", ""},
                                                              {"GENRE", SF_STR_GENRE, "IGNR", ""},
                                                              {"TRACKNUMBER", SF_STR_TRACKNUMBER, "ITRK", ""},
                                                              {"LICENSE", SF_STR_LICENSE, "", ""},
                                                              {"ENGINEER", 0, "IENG", ""},
                                                              {"SUBJECT", 0, "ISBJ", ""},
                                                              {"KEYWORDS", 0, "IKEY", ""},
                                                              {"LANGUAGE", 0, "ILNG", ""},
                                                              {"SOURCE", 0, "ISRC", ""},
                                                              {"ENCODEDBY", 0, "ITCH", ""},
                                                              {encoder_tag, SF_STR_SOFTWARE, "ISFT", ""}});

}  // namespace gyre::cli

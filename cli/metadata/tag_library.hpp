#pragma once

#include "metadata/tags.hpp"

// ID3 tags and Vorbis comments, through TagLib. libsndfile knows only ten of their fields,
// and garbles those that are not ASCII in an MP3 file.
namespace gyre::cli {

// Old files do not say how their text is encoded. What is not UTF-8 is taken for Latin-1.
std::string as_utf8(const std::string& bytes);

// Each adds to `tags`, and keeps the text that is there already.
void read_id3(const std::string& bytes, Tags& tags);
// For FLAC, Ogg and MP3. Returns whether the file could be read.
bool read_tagged_file(const std::string& path, int format, Tags& tags);

// The source's own ID3v2 tag, byte for byte; or, if its text or pictures are not all those of `tags`, as
// version 2.4 with those.
std::string render_id3(const Tags& tags, Names& lost);

// Adds the text and pictures to a finished FLAC or Ogg file. Returns 0 or an errno.
int write_vorbis_comments(const std::string& path, int format, const Tags& tags, Names& lost);

}  // namespace gyre::cli

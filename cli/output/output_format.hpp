#pragma once

#include "audio_format.hpp"

namespace gyre::cli {

struct OutputRequest {
  std::string path;
  // Such as "s16"; or empty for the source's.
  std::string encoding_name;
  // Such as "wav", to override the path's extension. Where there is neither, as for "-", the output is raw if
  // the source is, or else WAV.
  std::string container_name = {};
  // Then the source's container stays, unless one is named.
  bool is_in_place = false;
  // Whether a container that lacks the source's encoding gets a narrower one, and is not an error.
  bool may_narrow = false;
};

// The source's format, as far as the request allows. Rejects what cannot be.
AudioFormat output_format(const AudioFormat& source, const OutputRequest& request);

}  // namespace gyre::cli

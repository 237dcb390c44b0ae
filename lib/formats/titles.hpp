#pragma once

#include "formats/lines.hpp"

namespace gyre::detail {

// The lines that a format skips. Any that says something about the filter gets a warning.
class Titles {
 public:
  // `gain_remedy` tells how the format takes a gain.
  explicit Titles(std::string_view gain_remedy) : gain_remedy_(gain_remedy) {}

  void skip(const Line& line, Warnings& warnings);
  // Above sections, "Fc 70 Hz Q 4" describes them. Among an equaliser's filters it may be one more.
  void skip_among_filters(const Line& line, Warnings& warnings);
  // `parts` is how many sections or filters were put in series.
  void finish(std::size_t parts, Warnings& warnings) const;

 private:
  std::string_view gain_remedy_;
  std::string parallel_warning_;
};

}  // namespace gyre::detail

#pragma once

#include "formats/lines.hpp"

namespace gyre::detail {

// Whether a line above the data is only a title. Refuses one that seems to hold a gain.
bool is_title(const Line& line);

// Whether it is a title such as "Section 2:", which may stand between parts that are in series.
bool is_section_heading(const Line& line);

// Whether six cells that end so are a row, whatever slips they have, and not a title of six words.
bool ends_as_a_row(std::string_view a0, std::string_view a1, std::string_view a2);

// The lines that a format skips. Any that seems to say something about the filter gets a warning.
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

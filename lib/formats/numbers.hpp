#pragma once

#include "formats/lines.hpp"

namespace gyre::detail {

// With a decimal point or a decimal comma.
std::optional<double> to_number(std::string_view word);
double number_on(const Line& line, std::string_view word);

// Whether a line above the data is only a title. Refuses one that seems to hold a gain.
bool is_title(const Line& line);

// The cells of a list, however it is separated and quoted. A comma inside a cell is a decimal mark; commas
// separate only if nothing else does.
std::vector<std::string_view> split_cells(std::string_view list);

// Reads the numbers of one file, and makes sure that they agree on the decimal mark: beside 0,5 a 1.000 may
// well be a thousand.
class NumberReader {
 public:
  double read(const Line& line, std::string_view word);
  std::vector<double> read_list(const Line& line, std::string_view list);

 private:
  char mark_ = 0;
};

}  // namespace gyre::detail

#pragma once

#include "formats/lines.hpp"

namespace gyre::detail {

// A number, and how finely it was printed.
struct Number {
  double value = 0;
  int decimals = 0;  // The last digit counts 10^-decimals.
  int digits = 0;    // From the first that is not 0.
  int padding = 0;   // Zeros that end the fraction.

  Number operator-() const { return {0 - value, decimals, digits, padding}; }
};

using Numbers = std::span<const Number>;

// With a decimal point or a decimal comma.
std::optional<double> to_number(std::string_view word);
double number_on(const Line& line, std::string_view word);
std::size_t count_numbers(const Words& words);
// Such as 1/4, which is not read.
bool is_fraction(std::string_view word);

// How many numbers it has, in any brackets. Nothing if it has other words too.
std::optional<std::size_t> list_length(std::string_view text);

// With a space for the f of C's 0.5f.
Line without_float_suffixes(Line line);

// The cells of a list, however it is separated and quoted. A comma inside a cell is a decimal mark; commas
// separate only if nothing else does.
std::vector<std::string_view> split_cells(std::string_view list);

// Reads the numbers of one file, and makes sure that they agree on the decimal mark: beside 0,5 a 1.000 may
// well be a thousand.
class NumberReader {
 public:
  Number read(const Line& line, std::string_view word);
  std::vector<Number> read_list(const Line& line, std::string_view list);

 private:
  char mark_ = 0;
};

}  // namespace gyre::detail

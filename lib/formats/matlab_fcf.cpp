// The .fcf files of MATLAB's filter designer.
#include "formats/formats.hpp"
#include "formats/polynomial_pair.hpp"

namespace gyre::detail {

bool marks_matlab(const Line& line) {
  const auto [label, rest] = labelled(line.text);
  return (label == "sos matrix" || label == "numerator") && trim(rest, ",;\"").empty();
}

ParsedCoefficients read_matlab(Lines lines) {
  Series series;
  PolynomialPair pair(series, PolynomialPair::LoneNumerator::is_fir);
  NumberReader reader;
  std::string_view block;
  std::vector<Number>* column = nullptr;
  const Line* awaited_gain = nullptr;
  for (const Line& line : lines) {
    const auto [label, rest] = labelled(line.text);
    if (label == "numerator" || label == "denominator") {
      block = label;
      column = &pair.begin(line, label == "numerator");
    } else if (is_one_of(label, {"sos matrix", "scale values", "gain", "output gain"})) {
      block = label;
      if (label != "sos matrix") awaited_gain = &line;
    } else if ((block.empty() && is_title(line)) || trim(line.text, "-").empty() || line.text == "section") {
      series.skip_title(line);
      continue;
    } else if (block.empty() || !label.empty()) {
      line.refuse(line.quoted(line.text),
                  " belongs to no SOS Matrix, Scale Values, Numerator or Denominator; start it with %");
    }
    // These are columns, so a lone comma is a decimal mark.
    const std::string_view cells = trim(rest, " \t,;\"");
    if (cells.empty()) continue;
    const std::vector<Number> numbers =
        to_number(cells) ? std::vector{reader.read(line, cells)} : reader.read_list(line, rest);
    if (block == "sos matrix") {
      if (numbers.size() != 6) refuse_row_length(line, numbers.size());
      series.add_row(line, Numbers(numbers).first<6>());
    } else if (block == "numerator" || block == "denominator") {
      column->insert(column->end(), numbers.begin(), numbers.end());
    } else {
      for (const Number& gain : numbers) series.add_gain(line, gain);
      awaited_gain = nullptr;
    }
  }
  if (awaited_gain != nullptr)
    series.warn(
        awaited_gain->message("no value follows, so the gain is taken as 1; the file may be cut short"));
  pair.end();
  return series.finish();
}

}  // namespace gyre::detail

// The choice between the formats.
#include <algorithm>

#include "formats/directives.hpp"
#include "formats/disabled_code.hpp"
#include "formats/encoding.hpp"
#include "formats/formats.hpp"
#include "formats/octave_save.hpp"

namespace gyre {
namespace detail {
namespace {

// Its other lines would pass for titles, or for commands of Equalizer APO.
void refuse_camilladsp(Lines lines) {
  bool has_filters = false;
  for (const Line& line : lines) {
    const auto [label, rest] = labelled(trim(line.text, "- "));
    has_filters |= is_one_of(label, {"filters", "pipeline"});
    if (has_filters && label == "type" &&
        is_one_of(trim(rest, " \","), {"biquad", "biquadcombo", "conv", "gain", "delay", "filter"}))
      line.refuse(
          "this is a CamillaDSP configuration, which is not read; give its filters as Equalizer APO lines, "
          "or as sections");
  }
}

// Their digits could pass for decimal ones.
void refuse_other_bases(std::string_view text) {
  const std::size_t at = std::min(text.find("format: hexadecimal"), text.find("format: binary"));
  if (at == std::string_view::npos) return;
  refuse("line ", std::ranges::count(text.substr(0, at), '\n') + 1,
         ": the format is said to be hexadecimal or binary; if that is of the coefficients, export them in "
         "decimal, and otherwise remove the line");
}

// Whatever else is found wrong with such text follows from these lines.
void refuse_matlab_display(Lines lines) {
  for (const Line& line : lines) {
    const Words words = split(line.text, " \t:");
    constexpr std::string_view remedy = "; print the numbers with mat2str(x, 17)";
    if (words.size() == 2 && to_number(words[0]) && words[1] == "*")
      line.refuse(line.quoted(line.text), " is a common factor, which MATLAB prints at the cost of digits",
                  remedy);
    if (words.size() == 4 && words[0] == "columns" && is_one_of(words[2], {"through", "and"}))
      line.refuse(line.quoted(line.text), " shows that the rows were wrapped for display", remedy);
  }
}

ParsedCoefficients read_coefficients(const SplitText& text) {
  const Lines lines = text.lines;
  const auto any = [&](bool (*marks)(const Line&)) { return std::ranges::any_of(lines, marks); };
  if (any(marks_matlab)) return read_matlab(lines);
  if (any(marks_named_coefficients))
    return any(marks_minidsp) ? read_minidsp(lines) : read_named_coefficients(lines, text.comments);
  if (any(marks_polynomials)) return read_polynomials(lines);
  const std::optional<ParsedCoefficients> named = read_named_polynomials(lines);
  return named ? *named : read_table(lines, text.comments);
}

ParsedCoefficients read_any(const SplitText& text, std::optional<double> rate,
                            std::span<const std::uint32_t> speakers) {
  const Lines lines = text.lines;
  refuse_camilladsp(lines);
  if (std::ranges::any_of(lines, marks_rew_table)) return read_rew_table(lines, rate);
  if (std::ranges::any_of(lines, marks_equalizer)) return read_equalizer(lines, rate, speakers);
  ParsedCoefficients parsed = read_coefficients(text);
  check_any_directives(text, parsed.warnings);
  return parsed;
}

ParsedCoefficients read_text(const DecodedText& text, std::optional<double> rate,
                             std::span<const std::uint32_t> speakers) {
  const SplitText split = split_lines(text);
  // To an equaliser, each line of such a block is a line like any other.
  const bool is_code = std::ranges::none_of(split.lines, marks_equalizer);
  if (const std::optional<DecodedText> live = is_code ? without_disabled_code(text) : std::nullopt) {
    try {
      return read_any(split_lines(*live), rate, speakers);
    } catch (const Error&) {  // NOLINT(bugprone-empty-catch): the blocks may hold the data
    }
  }
  try {
    return read_any(split, rate, speakers);
  } catch (const Error&) {
    refuse_matlab_display(split.lines);
    throw;
  }
}

}  // namespace
}  // namespace detail

const Design& ParsedCoefficients::for_channel(std::size_t channel) const {
  const auto own = channel_designs.find(channel);
  return own == channel_designs.end() ? design : own->second;
}

ParsedCoefficients parse_coefficients(std::string_view text, std::optional<double> rate) {
  return parse_coefficients(text, rate, {});
}

ParsedCoefficients parse_coefficients(std::string_view text, std::optional<double> rate,
                                      std::span<const std::uint32_t> speakers) {
  if (text.size() > max_coefficient_text_bytes) {
    detail::refuse("the coefficient text is longer than the limit of ", max_coefficient_text_bytes,
                   " bytes; is it the right file?");
  }
  const detail::DecodedText decoded = detail::with_octave_names(detail::decode(text));
  detail::refuse_other_bases(decoded.folded);
  return detail::read_text(decoded, rate, speakers);
}

}  // namespace gyre

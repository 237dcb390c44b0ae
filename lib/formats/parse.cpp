// The choice between the formats.
#include <algorithm>

#include "formats/directives.hpp"
#include "formats/encoding.hpp"
#include "formats/formats.hpp"
#include "formats/names.hpp"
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
void refuse_other_bases(Lines lines) {
  for (const Line& line : lines) {
    const auto [label, rest] = labelled(trim(line.text, "%#/ \t"));
    if (is_one_of(label, {"coefficient format", "format"}) &&
        (rest.starts_with("hexadecimal") || rest.starts_with("binary")))
      line.refuse("the coefficients are in hexadecimal or binary; export them in decimal");
  }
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

ParsedCoefficients read_any(const SplitText& text, std::optional<double> rate,
                            std::span<const std::uint32_t> speakers) {
  const Lines lines = text.lines;
  refuse_camilladsp(lines);
  for (const Lines each : {lines, Lines(text.comments)}) refuse_other_bases(each);
  const auto any = [&](bool (*marks)(const Line&)) { return std::ranges::any_of(lines, marks); };
  if (any(marks_rew_table)) return read_rew_table(lines, rate);
  if (any(marks_equalizer)) return read_equalizer(lines, rate, speakers);
  if (any(marks_matlab)) return read_matlab(lines);
  if (any(marks_named_coefficients))
    return any(marks_minidsp) ? read_minidsp(lines) : read_named_coefficients(lines, text.comments);
  const std::optional<ParsedCoefficients> polynomials =
      any(marks_polynomials) ? read_polynomials(lines) : read_named_polynomials(lines);
  if (!polynomials) return read_table(lines, text.comments);
  check_any_directives(lines, text.comments);
  return *polynomials;
}

}  // namespace

void refuse_coefficients_among_filters(const Line& line) {
  const auto [label, rest] = labelled(line.text);
  const Words names = split(label, between_words);
  const Words values = split(rest, between_words);
  const bool is_named = !names.empty() && ((names.back() == "b0" && marks_named_coefficients(line)) ||
                                           polynomial_named(label) == 'b');
  if (marks_matlab(line) || marks_polynomials(line) ||
      (is_named && !values.empty() && to_number(values[0]) && std::ranges::none_of(values, is_unit)))
    line.refuse(line.quoted(line.text),
                " gives coefficients, and other lines are an equaliser's; keep to one kind, and multiply a "
                "preamp into the first b");
}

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
  const detail::SplitText split = detail::split_lines(detail::with_octave_names(detail::decode(text)));
  try {
    return detail::read_any(split, rate, speakers);
  } catch (const Error&) {
    detail::refuse_matlab_display(split.lines);
    throw;
  }
}

}  // namespace gyre

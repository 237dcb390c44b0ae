#include "formats/titles.hpp"

#include <algorithm>
#include <cmath>

#include "formats/names.hpp"
#include "formats/numbers.hpp"

namespace gyre::detail {
namespace {

// What programs and spreadsheets print for a number that they could not work out.
bool is_failed_number(std::string_view word) {
  return word.starts_with('#') ||
         is_one_of(trim(word, "+-"), {"nan", "inf", "infinity", "na", "null", "none"});
}

// As a row has, with words before it or slips in it: a run of six numbers, or of three that are not all
// whole; or six cells, of which half are numbers. A date, a time or a list of frequencies does not.
bool seems_to_hold_coefficients(const Line& line) {
  const Line plain = without_float_suffixes(line);
  Words words = split(plain.text, " \t,;|\"=[](){}");
  std::erase_if(words, [](std::string_view word) { return is_coefficient_name(trim(word, ":")); });
  std::size_t numbers = 0;
  std::size_t fractions = 0;
  for (std::size_t first = 0, end = 0; first < words.size(); first = end + 1) {
    std::size_t own_fractions = 0;
    for (end = first; end < words.size(); ++end) {
      const std::optional<double> value = to_number(words[end]);
      if (!value && !is_fraction(words[end])) break;
      own_fractions += value && *value == std::round(*value) ? 0 : 1;
    }
    if (end < words.size() && is_unit(words[end]) && end - first <= 6) continue;
    if (end - first >= (own_fractions > 0 ? 3 : 6)) return true;
    numbers += end - first;
    fractions += own_fractions;
  }
  return words.size() == 6 && numbers >= 3 && (fractions >= 2 || to_number(words[0]));
}

// Such as "b: 1 1" or "b = [0.5", whose other numbers are lost or stand below.
bool seems_to_be_a_polynomial(const Line& line) {
  const auto [label, rest] = labelled(line.text);
  return polynomial_named(label) != 0 && list_length(rest).value_or(0) > (contains(rest, ".") ? 0 : 1);
}

// A Q alone is more likely a loudspeaker's name.
bool seems_to_be_a_command(const Line& line) {
  const Words words = split(line.text, " \t,;|\"=:()");
  const auto value_of = [](std::string_view word) { return to_number(trim(word, "dbkhz")); };
  const auto has_value = [&](std::string_view name) {
    return std::ranges::adjacent_find(words, [&](std::string_view word, std::string_view next) {
             return word == name && value_of(next);
           }) != words.end();
  };
  const auto preamp = std::ranges::find_if(words, [](std::string_view word) {
    return is_one_of(word, {"preamp", "pre-amp"});
  });
  const bool has_level = std::any_of(preamp, words.end(),
                                     [&](std::string_view word) { return value_of(word).value_or(0) != 0; });
  return has_value("fc") || (has_value("q") && contains(line.text, "hz")) || has_level;
}

// As "AKG K 702" does: no word but a letter could stand for a gain, and every number could be a model's.
bool seems_to_name_a_product(const Line& line) {
  const Words words = split(line.text, " \t:()");
  return words.size() > 2 && std::ranges::all_of(words, [](std::string_view word) {
           if (to_number(word))
             return (is_digits(word) && word[0] != '0') || is_one_of(word, {"2.0", "2.1", "5.1", "7.1"});
           return word.find_first_of("=,;/.") == std::string_view::npos && word != "parallel" &&
                  !word.ends_with("db") && (!is_gain_name(word) || trim(word, "0123456789").size() == 1);
         });
}

}  // namespace

bool is_title(const Line& line) {
  if (stated_gain(line) == StatedGain::certain) refuse_gain(line);
  const Words words = split(line.text, between_words_but_braces);
  const bool is_long_as_a_row = words.size() >= 5;
  const auto is_value = [](std::string_view word) { return to_number(word) || is_fraction(word); };
  // Fractions may be a date, or parts of an octave. A row has nothing else, or else an a0 of 1.
  const bool counts_fractions =
      is_long_as_a_row && std::ranges::count_if(words, is_fraction) > 1 &&
      (std::ranges::all_of(words, is_value) || to_number(words[words.size() - 3]) == 1);
  const auto is_number = [&](std::string_view word) {
    return to_number(word) || (counts_fractions && is_fraction(word));
  };
  const auto numbers = static_cast<std::size_t>(std::ranges::count_if(words, is_number));
  const bool has_words = std::ranges::any_of(words, [&](std::string_view word) {
    return !is_number(word) && word != "*" && !(is_long_as_a_row && is_failed_number(word));
  });
  // Four numbers or more, with at most two words, are a row with a slip in it.
  return words.empty() || (has_words && (numbers < 4 || words.size() - numbers > 2));
}

bool is_section_heading(const Line& line) {
  bool names_section = false;
  std::size_t numbers = 0;
  for (const std::string_view word : split(line.text, " \t,;|\"=:[]()*_-")) {
    if (word != "k" && is_gain_name(word)) return false;
    if (to_number(word) && (!is_digits(trim(word, ".")) || ++numbers > 2)) return false;
    names_section |= is_one_of(trim(word, "0123456789"), {"section", "stage", "biquad", "sos"});
  }
  return names_section && !contains(line.text, "parallel") && is_title(line);
}

bool ends_as_a_row(std::string_view a0, std::string_view a1, std::string_view a2) {
  return to_number(a0) == 1 && (to_number(a1) || to_number(a2));
}

void Titles::skip(const Line& line, Warnings& warnings) {
  if (stated_gain(line) != StatedGain::none) {
    warnings.push_back(line.message("the gain in ", line.quoted(line.text),
                                    " is not applied; if the filter does not include it, ", gain_remedy_));
  } else if (seems_to_hold_coefficients(line) || seems_to_be_a_polynomial(line)) {
    warnings.push_back(line.message(line.quoted(line.text),
                                    " is taken as a title, and its numbers are not used; if they are "
                                    "coefficients, correct the line, or else start it with #"));
  }
  if (contains(line.text, "parallel"))
    parallel_warning_ = line.message(line.quoted(line.text),
                                     " is taken as a title, and the sections run in series; parallel "
                                     "sections are not read, so export a cascade");
}

void Titles::skip_among_filters(const Line& line, Warnings& warnings) {
  const std::size_t before = warnings.size();
  if (!seems_to_name_a_product(line) || seems_to_hold_coefficients(line) || seems_to_be_a_polynomial(line))
    skip(line, warnings);
  if (warnings.size() == before && seems_to_be_a_command(line))
    warnings.push_back(line.message(line.quoted(line.text),
                                    " is taken as a title, and is not applied; if it is a filter or a "
                                    "preamp, correct the line, or else start it with #"));
}

void Titles::finish(std::size_t parts, Warnings& warnings) const {
  if (parts > 1 && !parallel_warning_.empty()) warnings.push_back(parallel_warning_);
}

}  // namespace gyre::detail

#include "formats/names.hpp"

#include <algorithm>

#include "formats/numbers.hpp"

namespace gyre::detail {
namespace {

bool is_plain_gain_name(std::string_view word) { return is_one_of(word, {"g", "k", "gain", "scale"}); }

// As in "Overall gain of the filter" or `static const float g`.
bool only_qualifies(std::string_view word) {
  return is_c_type(word) ||
         is_one_of(word, {"overall", "total", "master", "output", "input", "linear", "factor", "factors",
                          "value", "values", "of", "the", "filter", "sos", "is"});
}

// At most three words, with a plain gain's name just before a number. Among so few, even "Gain: -6 dB" is no
// part of a design's description.
bool is_short_gain(std::string_view text) {
  const Words words = split(text, between_words_but_braces);
  if (std::ranges::count_if(words, [](std::string_view word) { return !to_number(word); }) > 3) return false;
  return std::ranges::adjacent_find(words, [](std::string_view name, std::string_view value) {
           return is_plain_gain_name(name) && to_number(value);
         }) != words.end();
}

// A gain and nothing else, however its value is written: "Preamp -6dB", "gain = 1/8" or "Gain factor;1,5".
bool is_lone_gain(std::string_view text) {
  const bool is_in_db = contains(text, "db");
  bool is_named = false;
  bool changes = false;
  for (const std::string_view word : split(text, between_words)) {
    if ((is_gain_name(word) && !word.ends_with("db")) ||
        (is_in_db && is_one_of(word, {"preamp", "pre-amp", "volume"}))) {
      is_named = true;
    } else if (is_named && word.find_first_of("0123456789") != std::string_view::npos) {
      changes |= to_number(trim(word, "db")) != (is_in_db ? 0 : 1);
    } else if (!only_qualifies(word) && !is_one_of(word, {"db", "x", "*", "/"})) {
      return false;
    }
  }
  return changes;
}

// Whether a gain's name leads up to a number that has no unit, and is not 1.
bool ends_in_factor(std::string_view clause) {
  const Words words = split(clause, between_words);
  bool is_named = false;
  for (std::size_t i = 0; i < words.size(); ++i) {
    const std::optional<double> value = to_number(words[i]);
    if (!value) {
      is_named = !words[i].ends_with("db") && (is_named || is_gain_name(words[i]));
      continue;
    }
    const bool has_unit = i + 1 < words.size() && is_unit(words[i + 1]);
    if (is_named && !has_unit && *value != 1) return true;
    is_named = false;
  }
  return false;
}

}  // namespace

bool is_gain_name(std::string_view name) {
  const Words parts = split(name, "_0123456789");
  if (parts.empty() || name.starts_with("again")) return false;
  if (contains(name, "gain") || contains(name, "scale")) return true;
  // Not the 48k of a rate, nor k_weighting.
  return !is_digits(name.substr(0, 1)) &&
         (parts[0] == "g" || parts.back() == "g" || (parts.size() == 1 && parts[0] == "k"));
}

bool assigns_g(std::string_view text) {
  const auto [label, rest] = labelled(text);
  if (label != "g") return false;
  // Not a title such as G:\filters or "G: 2nd order".
  return text[text.find_first_of(":=")] == '=' || rest.empty() || rest.starts_with('[') ||
         to_number(rest.substr(0, rest.find_first_of(between_words)));
}

StatedGain stated_gain(const Line& line) {
  const std::string text = without_float_suffixes(line).text;
  if (is_short_gain(text)) return StatedGain::certain;
  const bool is_alone = std::ranges::all_of(split(text, between_words), [](std::string_view word) {
    return to_number(word) || is_gain_name(word) || only_qualifies(word);
  });
  if (std::ranges::none_of(split(text, ",;"), ends_in_factor))
    return is_lone_gain(text) ? StatedGain::possible : StatedGain::none;
  return is_alone ? StatedGain::certain : StatedGain::possible;
}

void refuse_gain(const Line& line) {
  line.refuse(line.quoted(line.text),
              " looks like a gain; multiply it into the first b, write it as g = and the number beside a "
              "table of sections, or remove it");
}

char polynomial_named(std::string_view name) {
  // num_sections is a count, so only the letters take a suffix.
  const std::string_view stem = name.find('_') == 1 ? name.substr(0, 1) : name;
  if (is_one_of(stem, {"b", "num", "numerator"})) return 'b';
  return is_one_of(stem, {"a", "den", "denominator"}) ? 'a' : '\0';
}

bool names_a_before_b(const Line& line) {
  std::string letters;
  const Words words = split(line.text, " \t,;|\"=:[]()#%/");
  for (std::size_t i = 0; i < words.size(); ++i) {
    const bool is_article =
        words[i] == "a" && i + 1 < words.size() && polynomial_named(words[i + 1]) == '\0' &&
        !is_one_of(words[i + 1], {"and", "then", "first", "before", "coefficients", "row"});
    if (const char letter = polynomial_named(words[i]); letter != '\0' && !is_article) letters += letter;
  }
  return letters == "ab";
}

bool is_coefficient_name(std::string_view name) {
  const std::string bare = without(trim(name, "-_"), "_");
  return bare.size() == 2 && (bare[0] == 'a' || bare[0] == 'b') && is_digits(bare.substr(1));
}

bool is_c_type(std::string_view word) {
  return is_one_of(word, {"static", "const", "constexpr", "float", "double"});
}

bool is_unit(std::string_view word) { return is_one_of(word, {"db", "hz", "khz"}); }

std::string listed_coefficients(std::string_view text) {
  // Two sections' worth. A line of nothing else must not take for ever.
  constexpr std::size_t most_listed = 12;
  std::string longest;
  std::string run;
  std::size_t most = 3;
  std::size_t count = 0;
  for (const std::string_view word : split(text, " \t,;|\"=:[](){}#%/")) {
    const bool is_name = is_coefficient_name(word);
    count = is_name ? count + 1 : 0;
    if (!is_name) run.clear();
    if (is_name && count <= most_listed) run += without(word, "_") + ' ';
    if (count <= most) continue;
    most = count;
    longest = run;
  }
  return longest;
}

}  // namespace gyre::detail

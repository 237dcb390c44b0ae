// Equalizer APO's commands, which REW and AutoEq write too.
#include <algorithm>
#include <cmath>

#include "formats/apo_channels.hpp"
#include "formats/apo_devices.hpp"
#include "formats/eq_filter.hpp"
#include "formats/formats.hpp"
#include "formats/stray_coefficients.hpp"

namespace gyre::detail {
namespace {

constexpr std::array<std::string_view, 13> unsupported{
    "Include", "Delay", "Copy",  "GraphicEQ", "Convolution",       "If", "ElseIf", "Else",
    "EndIf",   "Eval",  "Stage", "VSTPlugin", "LoudnessCorrection"};

// `name 3: words`, where the number is optional.
struct Command {
  explicit Command(const Line& line) {
    const std::string_view text = trim(line.text, "\",;");
    const std::size_t colon = text.find(':');
    if (colon == std::string_view::npos) return;
    name = trim(text.substr(0, colon), " \t0123456789");
    rest = trim(text.substr(colon + 1));
    // A unit may touch its number, as in 6dB.
    for (const std::string_view word : split(rest, blanks)) {
      std::size_t unit = word.ends_with("khz") ? 3 : (word.ends_with("db") || word.ends_with("hz") ? 2 : 0);
      if (word.ends_with('h') && to_number(word.substr(0, word.size() - 1))) unit = 1;
      if (unit < word.size()) words.push_back(word.substr(0, word.size() - unit));
      if (unit > 0) words.push_back(word.substr(word.size() - unit));
    }
  }

  std::optional<std::string_view> unsupported_name() const {
    const auto* found = std::ranges::find_if(
        unsupported, [&](std::string_view known) { return is_spelling_of(known, name); });
    return found == unsupported.end() ? std::nullopt : std::optional(*found);
  }

  std::string_view name;
  std::string_view rest;
  Words words;
};

// The words of `Filter: ON type ...`.
class FilterLine {
 public:
  FilterLine(const Line& line, const Words& words) : line_(line), words_(words) {}

  Design design(std::optional<double> rate, Warnings& warnings) {
    if (skip("iir")) return polynomials(warnings);
    EqFilter filter(line_, take_type());
    if (to_number(peek())) filter.slope = take("db") / 12;
    while (next_ < words_.size()) read_parameter(filter);
    return filter.design(line_, rate, warnings);
  }

 private:
  std::string_view peek(std::size_t ahead = 0) const {
    return next_ + ahead < words_.size() ? words_[next_ + ahead] : std::string_view();
  }

  bool skip(std::string_view word) {
    if (next_ == words_.size() || words_[next_] != word) return false;
    ++next_;
    return true;
  }

  // Equalizer APO's own demo file has a space in it.
  void skip_hz() {
    if (peek() == "h" && peek(1) == "z") next_ += 2;
    skip("hz");
  }

  std::string_view take_word() {
    if (next_ == words_.size()) line_.refuse("a number is missing at the end; the file may be cut short");
    return words_[next_++];
  }

  double take(std::string_view unit) {
    const double value = number_on(line_, take_word());
    skip(unit);
    return value;
  }

  // REW's types may have two words. In `LS Q 0.7` the Q is a parameter.
  std::string_view take_type() {
    const std::string_view first = take_word();
    if (peek() != "pass" && (peek() != "q" || !is_one_of(peek(1), {"fc", "gain", "q"}))) return first;
    const std::string_view second = take_word();
    return stretch(first, second);
  }

  double take_frequency(EqFilter& filter, std::string_view name) {
    const std::string_view first = take_word();
    const bool spaced = is_digits(first) && starts_with_thousands(peek());
    const std::string digits = spaced ? join(first, take_word()) : std::string(first);
    if (skip("khz")) return 1000 * number_on(line_, digits);
    skip_hz();
    // Fp is usually a few tens of Hz, so its mark groups thousands only if Fc's does.
    const bool is_plain = spaced || (name == "Fp" && filter.grouping_note.empty());
    return is_plain ? number_on(line_, digits) : filter.read_frequency(line_, name, first);
  }

  void read_parameter(EqFilter& filter) {
    const auto unset = [&](std::optional<double>& parameter) -> std::optional<double>& {
      if (parameter) line_.refuse("a parameter is given twice; keep one");
      return parameter;
    };
    if (skip("fc")) {
      unset(filter.hz);
      filter.hz = take_frequency(filter, "Fc");
    } else if (skip("gain")) {
      unset(filter.gain_db) = take("db");
    } else if (skip("q")) {
      unset(filter.q) = take("");
    } else if (skip("fp")) {
      unset(filter.pole_hz);
      filter.pole_hz = take_frequency(filter, "Fp");
    } else if (skip("qp")) {
      unset(filter.pole_q) = take("");
    } else if (skip("bw")) {
      if (!skip("oct")) line_.refuse("BW is followed by Oct, and then the width in octaves");
      unset(filter.octaves) = take("");
    } else if (skip("t60") && skip("target")) {
      // REW's note of what a modal filter aims at; Q already says it.
      take("ms");
    } else {
      line_.refuse(line_.quoted(words_[std::min(next_, words_.size() - 1)]), " is not Fc, Gain, Q or BW Oct");
    }
  }

  Design polynomials(Warnings& warnings) {
    const double order = skip("order") && is_digits(peek()) ? take("") : 0;
    if (order < 1 || !skip("coefficients"))
      line_.refuse(
          "IIR is followed by Order, a whole number from 1, Coefficients, and then b0 to bn and a0 to an");
    NumberReader reader;
    std::vector<Number> numbers;
    while (next_ < words_.size()) numbers.push_back(reader.read(line_, take_word()));
    if (static_cast<double>(numbers.size()) != 2 * (order + 1))
      line_.refuse("found ", numbers.size(), " coefficients; order ", order, " has ", 2 * (order + 1),
                   ": all of b, then all of a");
    Series series;
    series.add_polynomials(line_, Numbers(numbers).first(numbers.size() / 2),
                           Numbers(numbers).last(numbers.size() / 2));
    const ParsedCoefficients parsed = series.finish();
    warnings.insert(warnings.end(), parsed.warnings.begin(), parsed.warnings.end());
    return parsed.design;
  }

  const Line& line_;
  const Words& words_;
  std::size_t next_ = 1;
};

std::optional<Design> filter_of(const Line& line, const Words& words, std::optional<double> rate,
                                Warnings& warnings) {
  if (words.empty() || !is_one_of(words[0], {"on", "off"}) || (words[0] == "on" && words.size() < 2))
    line.refuse("a filter begins with ON and its type, or with OFF");
  if (words[0] == "off" || words[1] == "none") return std::nullopt;
  return FilterLine(line, words).design(rate, warnings);
}

double preamp_of(const Line& line, const Words& words) {
  if (words.empty() || words.size() > 2 || (words.size() == 2 && words[1] != "db"))
    line.refuse("a preamp is one number and dB, as in Preamp: -6 dB");
  const double db = number_on(line, words[0]);
  if (std::abs(db) > 1000) line.refuse("the preamp is ", db, " dB; give -1000 to 1000");
  return std::pow(10, db / 20);
}

}  // namespace

bool marks_equalizer(const Line& line) {
  const Command command(line);
  if (command.name == "filter") return !command.words.empty() && is_one_of(command.words[0], {"on", "off"});
  // "Stage 2:" is a title in other formats.
  if (command.name == "stage") return contains(command.rest, "-mix") || contains(command.rest, "capture");
  return command.name == "preamp" || command.unsupported_name();
}

bool resembles_equalizer(const Line& line) {
  const Command command(line);
  if (command.name == "channel" || (contains(line.text, " fc ") && contains(line.text, "on ")) ||
      (command.words.size() == 2 && command.words[1] == "db" && command.name != "notes"))
    return true;
  // A command's name, and then what its arguments look like, whatever stands between them.
  const Words words = split(line.text, " \t:=,;\"");
  if (words.size() < 2) return false;
  const auto all_arguments = [&](auto fits) { return std::all_of(words.begin() + 1, words.end(), fits); };
  if (is_one_of(words[0], {"preamp", "pre-amp", "delay"}))
    return all_arguments([](std::string_view word) {
             return to_number(trim(word, "dbms")) || is_one_of(word, {"gain", "db", "ms", "samples"});
           }) &&
           !all_arguments(
               [](std::string_view word) { return to_number(trim(word, "dbms")).value_or(0) == 0; });
  if (is_one_of(words[0], {"channel", "channels"}))
    return all_arguments([](std::string_view word) { return is_digits(word) || is_speaker_name(word); });
  if (is_one_of(words[0], {"include", "convolution"})) return words.size() == 2 && contains(words[1], ".");
  return trim(words[0], "0123456789") == "filter" && std::ranges::count(words, "on") > 0 &&
         std::ranges::any_of(words,
                             [](std::string_view word) { return word == "iir" || word.starts_with("fc"); });
}

ParsedCoefficients read_equalizer(Lines lines, std::optional<double> rate,
                                  std::span<const std::uint32_t> speakers) {
  Warnings warnings;
  ApoChannels channels(speakers, warnings);
  ApoDevices devices;
  StrayCoefficients strays;
  Titles titles("give it in dB on a Preamp line");
  std::size_t filters = 0;
  bool started = false;
  std::optional<std::size_t> name_line;
  for (const Line& line : lines) {
    const Command command(line);
    // REW puts whatever the user called the measurement on the line after its model of equaliser.
    const bool is_measurement_name = line.number == name_line;
    if (command.name == "equaliser") name_line = line.number + 1;
    if (const auto name = command.unsupported_name())
      line.refuse(*name, " would change the result, and is not supported; remove it");
    if (devices.read(line, warnings)) continue;
    if (command.name == "preamp") {
      channels.add_gain(line, preamp_of(line, command.words));
    } else if (command.name == "channel") {
      channels.select(line, command.words);
    } else if (command.name == "filter" &&
               (started || marks_equalizer(line) || contains(line.text, " fc "))) {
      if (const std::optional<Design> design = filter_of(line, command.words, rate, warnings)) {
        channels.add(line, *design);
        ++filters;
      }
    } else if (started || (resembles_equalizer(line) && !is_measurement_name)) {
      line.refuse(line.quoted(line.text),
                  " is not Preamp, Channel or Filter with a colon; correct it, or start it with #");
    } else if (resembles_equalizer(line)) {
      warnings.push_back(
          line.message(line.quoted(line.text),
                       " is taken as the measurement's name; if it is a command, give it a colon"));
      continue;
    } else {
      if (!is_measurement_name) strays.check(line, warnings);
      titles.skip_among_filters(line, warnings);
      continue;
    }
    started = true;
    devices.note_filter();
  }
  titles.finish(filters, warnings);
  return channels.finish();
}

}  // namespace gyre::detail

// Equalizer APO's commands, which REW and AutoEq write too.
#include <algorithm>
#include <cmath>
#include <numbers>
#include <set>

#include <gyre/eq.hpp>

#include "formats/formats.hpp"

namespace gyre::detail {
namespace {

using Words = std::vector<std::string_view>;

constexpr std::size_t most_named_channels = 1024;
constexpr std::array<std::string_view, 8> channel_names{"l", "r", "c", "lfe", "rl", "rr", "sl", "sr"};
constexpr std::array<std::string_view, 13> unsupported{
    "Include", "Delay", "Copy",  "GraphicEQ", "Convolution",       "If", "ElseIf", "Else",
    "EndIf",   "Eval",  "Stage", "VSTPlugin", "LoudnessCorrection"};

bool is_one_of(std::string_view word, std::initializer_list<std::string_view> choices) {
  return std::ranges::count(choices, word) > 0;
}

// `name 3: words`, where the number is optional.
struct Command {
  explicit Command(const Line& line) {
    const std::string_view text = trim(line.text, "\",;");
    const std::size_t colon = text.find(':');
    if (colon == std::string_view::npos) return;
    name = trim(text.substr(0, colon), " \t 0123456789");
    // A unit may touch its number, as in 6dB.
    for (const std::string_view word : split(text.substr(colon + 1), blanks)) {
      const std::size_t unit =
          word.size() > 2 && (word.ends_with("db") || word.ends_with("hz")) && word != "khz" ? word.size() - 2
                                                                                             : word.size();
      words.push_back(word.substr(0, unit));
      if (unit < word.size()) words.push_back(word.substr(unit));
    }
  }

  std::optional<std::string_view> unsupported_name() const {
    const auto same = [&](std::string_view known) {
      return std::ranges::equal(known, name, [](char a, char b) { return (a | ' ') == b; });
    };
    const auto* found = std::ranges::find_if(unsupported, same);
    return found == unsupported.end() ? std::nullopt : std::optional(*found);
  }

  std::string_view name;
  Words words;
};

// The words of `Filter: ON type ...`.
class FilterLine {
 public:
  FilterLine(const Line& line, const Words& words, std::vector<std::string>& warnings)
      : line_(line), words_(words), type_(words[1]), warnings_(warnings) {
    if (next_ < words_.size() && to_number(words_[next_])) slope_ = take("db") / 12;
    while (next_ < words_.size()) read_parameter();
  }

  Design design(double rate) const {
    const bool is_shelf = is_one_of(type_, {"ls", "hs", "lsc", "hsc"});
    const bool is_peak = is_one_of(type_, {"pk", "peq", "modal"});
    if (!is_shelf && !is_peak && !is_one_of(type_, {"lp", "lpq", "hp", "hpq", "bp", "no", "ap"})) {
      refuse("the filter type ", quoted(type_),
             " is not one of PK, PEQ, Modal, LP, LPQ, HP, HPQ, BP, NO, AP, LS, HS, LSC and HSC");
    }
    if ((q_ ? 1 : 0) + (octaves_ ? 1 : 0) + (slope_ ? 1 : 0) > 1)
      refuse("the width is given twice; keep one of Q, BW Oct and the slope");
    if (!is_shelf && slope_) refuse("only a shelf has a slope; remove it");
    if (!is_shelf && !is_peak && gain_db_.value_or(0) != 0)
      refuse("this type of filter has no gain; use Preamp");
    const double hz = required(hz_, "Fc");
    const std::optional<double> q = octaves_ ? eq::q_from_bandwidth(*octaves_, hz, rate) : q_;
    if (is_shelf) return shelf(hz, required(gain_db_, "Gain"), q, rate);
    if (is_peak) return eq::peak(hz, required(gain_db_, "Gain"), required(q, "Q or BW Oct"), rate);
    if (type_ == "ap") return eq::allpass(hz, required(q, "Q"), rate);
    if (type_ == "no") return eq::notch(hz, q.value_or(30), rate);
    const auto make = type_ == "bp" ? eq::bandpass : (type_.starts_with('l') ? eq::lowpass : eq::highpass);
    return make(hz, q.value_or(std::numbers::sqrt2 / 2), rate);
  }

 private:
  static double required(std::optional<double> value, std::string_view name) {
    if (!value) refuse("this filter needs ", name, "; add it");
    return *value;
  }

  Design shelf(double hz, double gain_db, std::optional<double> given_q, double rate) const {
    const bool is_low = type_.starts_with('l');
    const double q = given_q ? *given_q : eq::q_from_slope(slope_.value_or(0.9), gain_db);
    // LS and HS give a corner, not the half-gain point, once they have a width.
    if (type_.size() == 2 && (given_q || slope_)) {
      require_positive("Q", q);
      const double a = std::pow(10, gain_db / 40);
      const double slope = 1 / ((1 / (q * q) - 2) / (a + 1 / a) + 1);
      hz *= std::pow(10, (is_low ? 1 : -1) * std::abs(gain_db) / (80 * slope));
    }
    return (is_low ? eq::low_shelf : eq::high_shelf)(hz, gain_db, q, rate);
  }

  bool skip(std::string_view word) {
    if (next_ == words_.size() || words_[next_] != word) return false;
    ++next_;
    return true;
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

  double take_frequency() {
    std::string digits(take_word());
    const auto starts_group = [](std::string_view word) {
      return word.size() >= 3 && is_digits(word.substr(0, 3)) && !is_digits(word.substr(3, 1));
    };
    const bool spaced = is_digits(digits) && next_ < words_.size() && starts_group(words_[next_]);
    if (spaced) digits += take_word();
    if (skip("khz")) return 1000 * number_on(line_, digits);
    skip("hz");
    const std::size_t mark = digits.find_first_of(".,");
    if (spaced || mark == std::string::npos || !starts_group(std::string_view(digits).substr(mark + 1)))
      return number_on(line_, digits);
    const std::string written = digits;
    const double hz = number_on(line_, digits.erase(mark, 1));
    warnings_.push_back(join("line ", line_.number, ": Fc ", written, " is read as ", hz,
                             " Hz, since a mark before exactly three digits groups thousands"));
    return hz;
  }

  void read_parameter() {
    const auto set = [&](std::optional<double>& parameter, double value) {
      if (parameter) line_.refuse("a parameter is given twice; keep one");
      parameter = value;
    };
    if (skip("fc")) {
      set(hz_, take_frequency());
    } else if (skip("gain")) {
      set(gain_db_, take("db"));
    } else if (skip("q")) {
      set(q_, take(""));
    } else if (skip("bw") && skip("oct")) {
      set(octaves_, take(""));
    } else if (skip("t60") && skip("target")) {
      // REW's note of what a modal filter aims at; Q already says it.
      take("ms");
    } else {
      line_.refuse(quoted(words_[std::min(next_, words_.size() - 1)]), " is not Fc, Gain, Q or BW Oct");
    }
  }

  const Line& line_;
  const Words& words_;
  std::string_view type_;
  std::vector<std::string>& warnings_;
  std::size_t next_ = 2;
  std::optional<double> hz_, gain_db_, q_, octaves_, slope_;
};

// The filters so far, for all channels and for those that have been named.
class Channels {
 public:
  void select(const Line& line, const Words& words) {
    selected_.clear();
    for (const std::string_view word : words) {
      for (const std::string_view name : split(word, ",")) {
        if (name != "all") selected_.insert(index_of(line, name));
      }
    }
    if (selected_.empty() && std::ranges::count(words, "all") == 0)
      line.refuse("Channel names no channel; give numbers, names or all");
    if (std::ranges::count(words, "all") > 0) selected_.clear();
    for (const std::size_t channel : selected_) named_.try_emplace(channel, everyone_);
  }

  template <class Change>
  void apply(Change change) {
    for (const std::size_t channel : selected_) change(named_.at(channel));
    if (!selected_.empty()) return;
    change(everyone_);
    for (auto& entry : named_) change(entry.second);
  }

  ParsedCoefficients finish(std::vector<std::string> warnings) const {
    ParsedCoefficients parsed{everyone_.design(), {}, std::move(warnings)};
    for (const auto& [channel, series] : named_) parsed.channel_designs.emplace(channel, series.design());
    return parsed;
  }

 private:
  static std::size_t index_of(const Line& line, std::string_view name) {
    const auto* known = std::ranges::find(channel_names, name);
    if (known != channel_names.end()) return static_cast<std::size_t>(known - channel_names.begin());
    const double number = is_digits(name) ? to_number(name).value_or(0) : 0;
    if (number < 1 || number > most_named_channels) {
      line.refuse("the channel ", quoted(name), " is not 1 to ", most_named_channels,
                  ", L, R, C, LFE, RL, RR, SL, SR or all");
    }
    return static_cast<std::size_t>(number) - 1;
  }

  Series everyone_;
  std::map<std::size_t, Series> named_;
  std::set<std::size_t> selected_;  // Empty for all.
};

std::optional<Design> filter_of(const Line& line, const Words& words, std::optional<double> rate,
                                std::vector<std::string>& warnings) {
  if (words.empty() || !is_one_of(words[0], {"on", "off"}) || (words[0] == "on" && words.size() < 2))
    line.refuse("a filter begins with ON and its type, or with OFF");
  if (words[0] == "off" || words[1] == "none") return std::nullopt;
  if (!rate) line.refuse("this filter is given in Hz, so it needs the sample rate; pass one");
  const FilterLine filter(line, words, warnings);
  return line.blame([&] { return filter.design(*rate); });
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
  return command.name == "preamp" || command.unsupported_name();
}

ParsedCoefficients read_equalizer(Lines lines, std::optional<double> rate) {
  Channels channels;
  std::vector<std::string> warnings;
  bool started = false;
  for (const Line& line : lines) {
    const Command command(line);
    if (const auto name = command.unsupported_name())
      line.refuse(*name, " would change the result, and is not supported; remove it");
    if (command.name == "preamp") {
      channels.apply(
          [&, gain = preamp_of(line, command.words)](Series& series) { series.add_gain(line, gain); });
    } else if (command.name == "channel") {
      channels.select(line, command.words);
    } else if (command.name == "filter" &&
               (started || marks_equalizer(line) || contains(line.text, " fc "))) {
      const std::optional<Design> design = filter_of(line, command.words, rate, warnings);
      if (design) channels.apply([&](Series& series) { series.add(line, *design); });
    } else if (started || (contains(line.text, " fc ") && contains(line.text, "on ")) ||
               (command.words.size() == 2 && command.words[1] == "db" && command.name != "notes")) {
      line.refuse(quoted(line.text), " is not Preamp, Channel or Filter; correct it, or start it with #");
    } else {
      continue;
    }
    started = true;
  }
  return channels.finish(std::move(warnings));
}

}  // namespace gyre::detail

#include "formats/eq_filter.hpp"

#include <cmath>
#include <numbers>

#include <gyre/eq.hpp>
#include <gyre/families.hpp>

namespace gyre::detail {
namespace {

double required(std::optional<double> value, std::string_view name) {
  if (!value) refuse("this filter needs ", name, "; add it");
  return *value;
}

Design shelf(const EqFilter& filter, double hz, double rate) {
  const bool is_low = filter.type.starts_with('l');
  const double gain_db = required(filter.gain_db, "Gain");
  const double q = filter.q || filter.type.ends_with('q')
                       ? required(filter.q, "Q")
                       : eq::q_from_slope(filter.slope.value_or(0.9), gain_db);
  // LS and HS give a corner, not the half-gain point, once they have a width.
  if (filter.type.size() == 2 && (filter.q || filter.slope)) {
    require_positive("Q", q);
    const double a = std::pow(10, gain_db / 40);
    const double slope = 1 / ((1 / (q * q) - 2) / (a + 1 / a) + 1);
    hz *= std::pow(10, (is_low ? 1 : -1) * std::abs(gain_db) / (80 * slope));
  }
  return (is_low ? eq::low_shelf : eq::high_shelf)(hz, gain_db, q, rate);
}

// A sealed loudspeaker is a high-pass. This is the one that is wanted, over the one that it has.
Design linkwitz_transform(const EqFilter& filter, double hz, double rate) {
  const Design::Row has = eq::highpass(hz, required(filter.q, "Q"), rate).sos()[0];
  const Design::Row wanted =
      eq::highpass(required(filter.pole_hz, "Fp"), required(filter.pole_q, "Qp"), rate).sos()[0];
  const double gain = wanted[0] / has[0];
  const Design::Row row{gain, gain * has[4], gain * has[5], 1, wanted[4], wanted[5]};
  return Design::from_sos({&row, 1});
}

void check_parameters(const EqFilter& filter) {
  const int widths =
      (filter.q ? 1 : 0) + (filter.octaves && !filter.is_shelf() ? 1 : 0) + (filter.slope ? 1 : 0);
  if (widths > 1) refuse("the width is given twice; keep one of Q, BW Oct and the slope");
  if (!filter.is_shelf() && filter.slope) refuse("only a shelf has a slope; remove it");
  if (!filter.is_shelf() && !filter.is_peak() && filter.gain_db.value_or(0) != 0)
    refuse("this type of filter has no gain; use Preamp");
  if (filter.type.ends_with('1') && widths > 0)
    refuse("a first-order filter has no Q or bandwidth; remove it");
  if (filter.type != "l-t" && (filter.pole_hz || filter.pole_q))
    refuse("only L-T has Fp and Qp; remove them");
}

Design design_at(const EqFilter& filter, double rate) {
  check_parameters(filter);
  const std::string& type = filter.type;
  const double hz = required(filter.hz, "Fc");
  if (filter.is_shelf()) return shelf(filter, hz, rate);
  if (type == "l-t") return linkwitz_transform(filter, hz, rate);
  if (type.ends_with('1')) return butterworth(1, type == "lp1" ? lowpass(hz) : highpass(hz), rate);
  const std::optional<double> q = filter.octaves ? eq::q_from_bandwidth(*filter.octaves, hz, rate) : filter.q;
  if (filter.is_peak())
    return eq::peak(hz, required(filter.gain_db, "Gain"), required(q, "Q or BW Oct"), rate);
  if (type.starts_with('a')) return eq::allpass(hz, required(q, "Q"), rate);
  if (type.starts_with('n')) return eq::notch(hz, type == "notchq" ? required(q, "Q") : q.value_or(30), rate);
  const auto make = type == "bp" ? eq::bandpass : (type.starts_with('l') ? eq::lowpass : eq::highpass);
  return make(hz, q.value_or(std::numbers::sqrt2 / 2), rate);
}

}  // namespace

EqFilter::EqFilter(const Line& line, std::string_view type_name) : type(without(type_name, " \t_")) {
  if (is_peak() || is_shelf() || has_only_q() ||
      is_one_of(type, {"lp", "hp", "lp1", "hp1", "bp", "no", "notch", "l-t"}))
    return;
  line.refuse("the filter type ", line.quoted(type_name),
              " is not one of PK, PEQ, Modal, LP, HP, LP Q, HP Q, LP1, HP1, BP, NO, Notch, Notch Q, AP, All "
              "pass, LS, HS, "
              "LSC, HSC, LS Q, HS Q and L-T; export its coefficients instead");
}

bool EqFilter::is_peak() const { return is_one_of(type, {"pk", "peq", "modal"}); }

bool EqFilter::is_shelf() const { return is_one_of(type, {"ls", "hs", "lsc", "hsc", "lsq", "hsq"}); }

bool EqFilter::has_only_q() const { return is_one_of(type, {"lpq", "hpq", "notchq", "ap", "allpass"}); }

void EqFilter::read_frequency(const Line& line, std::string_view written) {
  const std::size_t mark = written.find_first_of(".,");
  // A first group has one to three digits, and no leading zero.
  const std::string_view first = trim(written.substr(0, mark), "+");
  if (mark == std::string_view::npos || first.empty() || first.size() > 3 || first[0] == '0' ||
      contains(written, "e") || !starts_with_thousands(written.substr(mark + 1))) {
    hz = number_on(line, written);
    return;
  }
  const std::optional<double> grouped = to_number(std::string(written).erase(mark, 1));
  hz = grouped ? *grouped : number_on(line, written);
  grouping_note = join("Fc ", written, " is read as ", *hz,
                       " Hz, since a mark before exactly three digits groups thousands");
}

Design EqFilter::design(const Line& line, std::optional<double> rate, Warnings& warnings) const {
  if (!rate) line.refuse("this filter is given in Hz, so it needs the sample rate; pass one");
  if (is_shelf() && octaves)
    warnings.push_back(
        line.message("BW Oct is ignored on a shelf, as in Equalizer APO; give a Q or a slope"));
  if (!grouping_note.empty()) warnings.push_back(line.message(grouping_note));
  try {
    return design_at(*this, *rate);
  } catch (const Error& error) {
    if (grouping_note.empty() || hz < *rate / 2) line.refuse(error.what());
    line.refuse(error.what(), ". ", grouping_note, "; if it is a decimal mark, write two decimals or four");
  }
}

bool starts_with_thousands(std::string_view word) {
  return word.size() >= 3 && is_digits(word.substr(0, 3)) && !is_digits(word.substr(3, 1));
}

}  // namespace gyre::detail

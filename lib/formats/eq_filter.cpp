#include "formats/eq_filter.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include <gyre/eq.hpp>
#include <gyre/families.hpp>

namespace gyre::detail {
namespace {

using Kind = EqFilter::Kind;

constexpr auto types = std::to_array<EqFilter::Type>({{"pk", Kind::peak},
                                                      {"peq", Kind::peak},
                                                      {"modal", Kind::peak},
                                                      {"ls", Kind::low_shelf},
                                                      {"lsc", Kind::low_shelf},
                                                      {"lsq", Kind::low_shelf, true},
                                                      {"hs", Kind::high_shelf},
                                                      {"hsc", Kind::high_shelf},
                                                      {"hsq", Kind::high_shelf, true},
                                                      {"lp", Kind::lowpass},
                                                      {"lpq", Kind::lowpass, true},
                                                      {"lp1", Kind::first_order_lowpass},
                                                      {"hp", Kind::highpass},
                                                      {"hpq", Kind::highpass, true},
                                                      {"hp1", Kind::first_order_highpass},
                                                      {"bp", Kind::bandpass},
                                                      {"no", Kind::notch},
                                                      {"notch", Kind::notch},
                                                      {"notchq", Kind::notch, true},
                                                      {"ap", Kind::allpass, true},
                                                      {"allpass", Kind::allpass, true},
                                                      {"l-t", Kind::linkwitz_transform}});

// Equalizer APO's, where a line gives no width.
constexpr double default_slope = 0.9;
constexpr double default_notch_q = 30;
constexpr double default_q = std::numbers::sqrt2 / 2;

EqFilter::Type type_named(const Line& line, std::string_view name) {
  const auto* found = std::ranges::find(types, without(name, " \t_"), &EqFilter::Type::name);
  if (found != types.end()) return *found;
  line.refuse("the filter type ", line.quoted(name),
              " is not one of PK, PEQ, Modal, LP, HP, LP Q, HP Q, LP1, HP1, BP, NO, Notch, Notch Q, AP, "
              "All pass, LS, HS, LSC, HSC, LS Q, HS Q and L-T; export its coefficients instead");
}

double required(std::optional<double> value, std::string_view name) {
  if (!value) refuse("this filter needs ", name, "; add it");
  return *value;
}

Design shelf(const EqFilter& filter, double hz, double rate) {
  const bool is_low = filter.type.kind == Kind::low_shelf;
  const double gain_db = required(filter.gain_db, "Gain");
  const double q = filter.q || filter.type.needs_q
                       ? required(filter.q, "Q")
                       : eq::q_from_slope(filter.slope.value_or(default_slope), gain_db);
  if (filter.is_corner_shelf() && (filter.q || filter.slope)) {
    require_positive("Q", q);
    const double a = std::pow(10, gain_db / 40);
    const double slope = 1 / ((1 / (q * q) - 2) / (a + 1 / a) + 1);
    const double corner_hz = hz;
    hz *= std::pow(10, (is_low ? 1 : -1) * std::abs(gain_db) / (80 * slope));
    if (corner_hz < rate / 2 && hz >= rate / 2)
      refuse("a corner at ", corner_hz, " Hz puts the shelf's half-gain point at ", std::round(hz),
             " Hz, past half the rate; lower Fc");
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
  if (!filter.has_gain() && filter.gain_db.value_or(0) != 0)
    refuse("this type of filter has no gain; use Preamp");
  const Kind kind = filter.type.kind;
  if ((kind == Kind::first_order_lowpass || kind == Kind::first_order_highpass) && widths > 0)
    refuse("a first-order filter has no Q or bandwidth; remove it");
  if (kind != Kind::linkwitz_transform && (filter.pole_hz || filter.pole_q))
    refuse("only L-T has Fp and Qp; remove them");
}

Design design_at(const EqFilter& filter, double rate) {
  check_parameters(filter);
  const double hz = required(filter.hz, "Fc");
  const auto q = [&] { return filter.octaves ? eq::q_from_bandwidth(*filter.octaves, hz, rate) : filter.q; };
  switch (filter.type.kind) {
    case Kind::peak:
      return eq::peak(hz, required(filter.gain_db, "Gain"), required(q(), "Q or BW Oct"), rate);
    case Kind::lowpass: return eq::lowpass(hz, q().value_or(default_q), rate);
    case Kind::highpass: return eq::highpass(hz, q().value_or(default_q), rate);
    case Kind::first_order_lowpass: return butterworth(1, lowpass(hz), rate);
    case Kind::first_order_highpass: return butterworth(1, highpass(hz), rate);
    case Kind::bandpass: return eq::bandpass(hz, q().value_or(default_q), rate);
    case Kind::notch:
      return eq::notch(hz, filter.type.needs_q ? required(q(), "Q") : q().value_or(default_notch_q), rate);
    case Kind::allpass: return eq::allpass(hz, required(q(), "Q"), rate);
    case Kind::linkwitz_transform: return linkwitz_transform(filter, hz, rate);
    case Kind::low_shelf:
    case Kind::high_shelf: break;
  }
  return shelf(filter, hz, rate);
}

}  // namespace

EqFilter::EqFilter(const Line& line, std::string_view type_name) : type(type_named(line, type_name)) {}

double EqFilter::read_frequency(const Line& line, std::string_view name, std::string_view written) {
  const std::size_t mark = written.find_first_of(".,");
  // A first group has one to three digits, and no leading zero.
  const std::string_view first = trim(written.substr(0, mark), "+");
  if (mark == std::string_view::npos || first.empty() || first.size() > 3 || first[0] == '0' ||
      contains(written, "e") || !starts_with_thousands(written.substr(mark + 1)))
    return number_on(line, written);
  const std::optional<double> grouped = to_number(std::string(written).erase(mark, 1));
  const double value = grouped ? *grouped : number_on(line, written);
  grouping_note = join(name, " ", written, " is read as ", value,
                       " Hz, since a mark before exactly three digits groups thousands");
  return value;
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
    if (grouping_note.empty() || std::max(hz, pole_hz) < *rate / 2) line.refuse(error.what());
    line.refuse(error.what(), ". ", grouping_note, "; if it is a decimal mark, write two decimals or four");
  }
}

bool starts_with_thousands(std::string_view word) {
  return word.size() >= 3 && is_digits(word.substr(0, 3)) && !is_digits(word.substr(3, 1));
}

}  // namespace gyre::detail

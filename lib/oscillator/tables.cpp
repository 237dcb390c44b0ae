#include "oscillator/tables.hpp"

#include <numbers>

#include <gyre/families.hpp>

#include "base/checks.hpp"
#include "state_space/section.hpp"

namespace gyre::detail {
namespace {

constexpr std::size_t most_oversampling = 4096;

}  // namespace

Design anti_alias_design(const OscillatorOptions& options, double rate) {
  if (options.oversampling < 2 || options.oversampling > most_oversampling) {
    refuse("oversampling is ", options.oversampling, "; give 2 to ", most_oversampling);
  }
  if (const auto* own = std::get_if<Design>(&options.anti_alias)) return *own;
  const double fine_rate = std::max(rate, 48000.0) * static_cast<double>(options.oversampling);
  // An even-order elliptic filter starts at the bottom of a ripple, which would shrink the flat parts of a
  // wave.
  switch (std::get<AntiAlias>(options.anti_alias)) {
    case AntiAlias::cheap_elliptic: return with_unit_dc_gain(elliptic(6, 0.5, 70, lowpass(18000), fine_rate));
    case AntiAlias::bessel: return bessel(6, lowpass(10000), fine_rate, BesselNorm::magnitude);
    default: return with_unit_dc_gain(elliptic(10, 0.1, 105, lowpass(20000), fine_rate));
  }
}

ModalFilter::ModalFilter(const Design& design, double roundoff) {
  const FactoredDesign factored = factorize(design);
  const Bank bank =
      partial_fractions(factored.factors, std::ldexp(factored.gain.mantissa, factored.gain.exponent));
  direct = bank.direct;
  for (std::size_t k = 0; k < bank.sections.size(); ++k) {
    const auto [first, second] = factored.factors[k].poles;
    const Vector2 c = bank.sections[k].c;
    const Root share = c.second / (first - second);
    if (first.imag() != 0) {
      modes.push_back({first, c.first + 2.0_w * share});
    } else if (is_padded(factored.factors[k])) {
      modes.push_back({second, c.first});
    } else {
      modes.insert(modes.end(), {{first, c.first + share}, {second, -share}});
    }
  }

  if (design.order() > most_anti_alias_poles) {
    refuse("the anti-alias filter has ", design.order(), " poles; give at most ", most_anti_alias_poles);
  }
  Wide swing = 0;
  Wide peak = std::abs(design.response(0, 1));
  for (const Mode& mode : modes) {
    if (std::abs(mode.pole) >= 1 - unit_circle_tolerance)
      refuse("the anti-alias filter has a pole on the unit circle; give one that decays");
    swing += std::abs(mode.gain) / (1 - std::abs(mode.pole));
    peak = std::max<Wide>(
        peak, std::abs(design.response(static_cast<double>(std::arg(mode.pole)), 2 * std::numbers::pi)));
  }
  if (!(swing * roundoff <= 1e-4_w * peak)) {
    refuse(
        "the anti-alias filter's poles are repeated, or so close that their modes cancel and leave under 80 "
        "dB; "
        "lower its order, or use an elliptic or Chebyshev filter");
  }
}

std::vector<RunEffect> run_effects(const ModalFilter::Mode& mode, std::size_t oversampling) {
  const Wide step = 1 / static_cast<Wide>(oversampling);
  std::vector<RunEffect> effects{{1, mode.gain, {}}};
  for (std::size_t s = 0; s < oversampling; ++s) {
    const Wide middle = (static_cast<Wide>(s) + 0.5_w) * step;
    const Wide spread = step * step / 12;
    const std::array<Wide, 4> means{1, middle, middle * middle + spread,
                                    middle * (middle * middle + 3 * spread)};
    RunEffect next = effects.back();
    next.power *= mode.pole;
    next.pulse *= mode.pole;
    for (std::size_t c = 0; c < means.size(); ++c)
      next.polynomial[c] = next.polynomial[c] * mode.pole + mode.gain * means[c];
    effects.push_back(next);
  }
  return effects;
}

}  // namespace gyre::detail

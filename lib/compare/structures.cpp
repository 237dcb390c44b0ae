#include "compare/structures.hpp"

#include <cmath>
#include <numeric>

#include <gyre/state_space.hpp>

#include "design/multiply_out.hpp"
#include "planner/spectrum.hpp"
#include "state_space/forms.hpp"

namespace gyre::detail {
namespace {

using Coefficients = std::vector<Wide>;

// Builds a netlist a block at a time. Each block reads the output of the one before.
class Builder {
 public:
  void direct_form_1(const Coefficients& b, const Coefficients& a, bool is_last) {
    const std::vector<std::size_t> inputs = delay_line(net_.output, b.size() - 1);
    const std::vector<std::size_t> outputs = delay_line(new_output(is_last), a.size() - 1);
    sum(outputs[0], inputs, b);
    subtract_feedback(outputs, a);
  }

  void direct_form_2(const Coefficients& b, const Coefficients& a) {
    const std::vector<std::size_t> line = delay_line(net_.add_signal(net_.add_family()), a.size() - 1);
    net_.sums.push_back({line[0], {{net_.output, 1}}});
    subtract_feedback(line, a);
    sum(new_output(true), line, b);
  }

  void transposed_biquad(const Coefficients& b, const Coefficients& a, bool is_last) {
    const std::size_t x = net_.output;
    const std::size_t y = new_output(is_last);
    const auto [now, next] = states(2);
    sum(y, {x, now[0]}, {b[0], 1});
    sum(next[0], {x, y, now[1]}, {b[1], -a[1], 1});
    sum(next[1], {x, y}, {b[2], -a[2]});
    net_.loops.push_back(now);
  }

  // Its A is block diagonal, with blocks of these sizes.
  void state_space(const StateSpace& system, std::span<const std::size_t> blocks, bool is_last) {
    const std::size_t x = net_.output;
    Netlist::Sum output{new_output(is_last), {{x, system.d()(0, 0)}}};
    std::size_t first = 0;
    for (const std::size_t size : blocks) {
      const auto [now, next] = states(size);
      for (std::size_t i = 0; i < size; ++i) {
        net_.sums.push_back({next[i], {{x, system.b()(first + i, 0)}}});
        for (std::size_t j = 0; j < size; ++j)
          net_.sums.back().terms.push_back({now[j], system.a()(first + i, first + j)});
        output.terms.push_back({now[i], system.c()(0, first + i)});
      }
      net_.loops.push_back(now);
      first += size;
    }
    net_.sums.push_back(output);
  }

  Netlist finish() {
    for (Netlist::Sum& each : net_.sums) {
      std::erase_if(each.terms, [](const Netlist::Term& term) { return term.coefficient == 0; });
      for (const Netlist::Term& term : each.terms) net_.multiplies += std::abs(term.coefficient) == 1 ? 0 : 1;
    }
    return net_;
  }

 private:
  std::size_t new_output(bool is_last) {
    return net_.output = net_.add_signal(is_last ? 1 : net_.add_family());
  }

  // The signal, and its past values.
  std::vector<std::size_t> delay_line(std::size_t signal, std::size_t length) {
    std::vector<std::size_t> line{signal};
    for (std::size_t k = 0; k < length; ++k) line.push_back(net_.add_signal(net_.family_of[signal]));
    for (std::size_t k = length; k > 0; --k) net_.delays.push_back({line[k], line[k - 1]});
    return line;
  }

  // Now, and next.
  std::array<std::vector<std::size_t>, 2> states(std::size_t count) {
    const std::size_t family = net_.add_family();
    std::array<std::vector<std::size_t>, 2> both;
    for (std::size_t k = 0; k < count; ++k) {
      for (std::vector<std::size_t>& side : both) side.push_back(net_.add_signal(family));
      net_.delays.push_back({both[0][k], both[1][k]});
    }
    return both;
  }

  void sum(std::size_t signal, const std::vector<std::size_t>& sources, const Coefficients& weights) {
    net_.sums.push_back({signal, {}});
    for (std::size_t k = 0; k < sources.size(); ++k)
      net_.sums.back().terms.push_back({sources[k], weights[k]});
  }

  void subtract_feedback(const std::vector<std::size_t>& line, const Coefficients& a) {
    for (std::size_t k = 1; k < a.size(); ++k) net_.sums.back().terms.push_back({line[k], -a[k]});
    net_.loops.emplace_back(line.begin() + 1, line.end());
  }

  Netlist net_;
};

// The design's sections with their gain moved: all into the first, or by powers of two, which round nothing,
// so that it peaks between 1/2 and 1 after each but the last.
std::vector<Design> with_gain_moved(const Design& design, bool spread) {
  std::vector<Design::Row> rows = design.sos();
  const Grid grid(factorize(design).factors);
  Curve so_far(grid.size());
  Wide taken = 1;
  for (std::size_t k = spread ? 0 : 1; k + (spread ? 1 : 0) < rows.size(); ++k) {
    const FactoredDesign own = factorize(Design::from_sos(std::span(&rows[k], 1)));
    Wide level = std::ldexp(own.gain.mantissa, own.gain.exponent);
    if (spread) {
      for (const Factor& factor : own.factors) add_to(so_far, log_power(factor, grid));
      for (double& power : so_far) power += 2 * static_cast<double>(std::log2(std::abs(level)));
      const double shift = std::ceil(peak(so_far) / 2 - 1e-6);
      for (double& power : so_far) power -= 2 * shift;
      level = std::exp2(shift);
    }
    for (std::size_t i = 0; i < 3; ++i) rows[k][i] = static_cast<double>(rows[k][i] / level);
    taken *= level;
  }
  for (std::size_t i = 0; i < 3; ++i) {
    double& coefficient = (spread ? rows.back() : rows.front())[i];
    coefficient = static_cast<double>(coefficient * taken);
  }
  std::vector<Design> sections;
  sections.reserve(rows.size());
  for (const Design::Row& row : rows) sections.push_back(Design::from_sos(std::span(&row, 1)));
  return sections;
}

std::vector<std::size_t> blocks_of(const StateSpace& system) {
  std::vector<std::size_t> sizes;
  for (std::size_t first = 0; first < system.states(); first += sizes.back()) {
    sizes.push_back(first + 1 < system.states() && system.a()(first + 1, first) != 0 ? 2 : 1);
  }
  return sizes;
}

StateSpace matched_parallel_form(const Design& design) {
  const StateSpace system = unchecked_block_diagonal_form(design);
  return match_norms(system, blocks_of(system));
}

double norm_of(const Matrix<double>& matrix) {
  return std::sqrt(
      std::inner_product(matrix.values().begin(), matrix.values().end(), matrix.values().begin(), 0.0));
}

// One scale for all the cascade's states gives its C the norm of the parallel form's, so that the two are
// compared at one resolution. Where there is no parallel form, it matches the cascade's own B and C.
void add_coupled_cascade(Builder& builder, const Design& design, bool spread) {
  std::vector<StateSpace> sections;
  StateSpace whole = unchecked_block_diagonal_form(Design());
  for (const Design& section : with_gain_moved(design, spread)) {
    sections.push_back(spread ? matched_parallel_form(section) : unchecked_block_diagonal_form(section));
    whole = series(whole, sections.back());
  }
  double wanted = norm_of(match_norms(whole).c());
  try {
    wanted = norm_of(matched_parallel_form(design).c());
  } catch (const Error&) {  // NOLINT(bugprone-empty-catch): repeated poles
  }
  const double scale = std::isnormal(norm_of(whole.c()) / wanted) ? norm_of(whole.c()) / wanted : 1;
  for (const StateSpace& section : sections) {
    Matrix<double> b = section.b();
    Matrix<double> c = section.c();
    for (double& entry : b.values()) entry *= scale;
    for (double& entry : c.values()) entry /= scale;
    builder.state_space({section.a(), b, c, section.d()}, blocks_of(section), &section == &sections.back());
  }
}

}  // namespace

Netlist build_netlist(const Design& design, RealizationKind realization, bool scale_cascades) {
  Builder builder;
  if (realization == RealizationKind::direct_form_1 || realization == RealizationKind::direct_form_2) {
    const auto [b, a] = polynomials(design);
    if (realization == RealizationKind::direct_form_1) {
      builder.direct_form_1(b, a, true);
    } else {
      builder.direct_form_2(b, a);
    }
  } else if (realization == RealizationKind::coupled_parallel) {
    const StateSpace system = matched_parallel_form(design);
    builder.state_space(system, blocks_of(system), true);
  } else if (realization == RealizationKind::coupled_cascade) {
    add_coupled_cascade(builder, design, scale_cascades);
  } else {
    const std::vector<Design> sections = with_gain_moved(design, scale_cascades);
    for (const Design& section : sections) {
      const Design::Row row = section.sos()[0];
      const auto add =
          realization == RealizationKind::biquad_df1 ? &Builder::direct_form_1 : &Builder::transposed_biquad;
      (builder.*add)({row[0], row[1], row[2]}, {1, row[4], row[5]}, &section == &sections.back());
    }
  }
  return builder.finish();
}

}  // namespace gyre::detail

#pragma once

#include <concepts>
#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include <gyre/buffer_view.hpp>
#include <gyre/design.hpp>
#include <gyre/isa.hpp>
#include <gyre/recording.hpp>

namespace gyre {

/// A filter run as it is written, in transposed direct form II and in double, as SciPy and MATLAB run it. Its
/// state is their `zi` and `zf`, which no other structure can stand in for. It takes no planning, so it also
/// suits a few hundred samples; but it promises no accuracy, and on long signals a Filter is faster.
///
/// It never changes, so threads may share it. Its calls allocate. The samples are float or double, in any
/// layout, and each channel may be in place. A NaN stays in the state, unless there is no feedback.
class DirectForm {
 public:
  /// Called now and then with the fraction done. It may throw to stop the work.
  using Progress = std::function<void(double)>;

  /// Sections in series, with two states each. Throws Error for no rows, a non-finite number, an a0 of zero,
  /// over max_poles states, a pole more than 1e-6 outside the unit circle or three of one denominator at one
  /// place on it, or an unavailable instruction set.
  static DirectForm from_sos(std::span<const Design::Row> rows, std::optional<Isa> isa = {});
  /// The same from a braced list of rows.
  static DirectForm from_sos(std::initializer_list<Design::WholeRow> rows, std::optional<Isa> isa = {}) {
    return from_sos(std::vector<Design::Row>(rows.begin(), rows.end()), isa);
  }
  /// `b / a`, in rising powers of 1/z, with one state fewer than the longer has numbers. Throws likewise.
  static DirectForm from_ba(std::span<const double> b, std::span<const double> a,
                            std::optional<Isa> isa = {});
  /// The same from braced lists.
  static DirectForm from_ba(std::initializer_list<double> b, std::initializer_list<double> a,
                            std::optional<Isa> isa = {}) {
    return from_ba(std::span(b), std::span(a), isa);
  }

  /// The numbers in one channel's state, section after section.
  std::size_t state_size() const noexcept { return sections_ * order_; }
  /// Whether a constant input brings the state to a stand: whether there is no pole at z = 1.
  bool settles() const noexcept;

  /// `state` has the input's channels and state_size() frames, and becomes the state after the input. Without
  /// it, the filter starts from rest. Throws Error, before anything is written, for views that do not match.
  template <std::floating_point In, std::floating_point Out>
  void process(const BufferView<In>& in, const BufferView<Out>& out, const BufferView<double>& state = {},
               const Progress& progress = {}) const {
    run(BufferView<const In>(in), out, state, progress);
  }

  /// Filters forwards and then backwards, as SciPy's `filtfilt` does. Also throws Error unless the filter
  /// settles() and the input is longer than the padding.
  template <std::floating_point In, std::floating_point Out>
  void process_zero_phase(const BufferView<In>& in, const BufferView<Out>& out, Padding padding,
                          std::size_t padding_frames, const Progress& progress = {}) const {
    run_both_ways(BufferView<const In>(in), out, padding, padding_frames, progress);
  }

 private:
  class Run;

  DirectForm(std::size_t sections, std::size_t order, bool has_feedback, std::optional<Isa> isa);
  void add_section(std::span<const double> b, std::span<const double> a);

  template <class In, class Out>
  void run(const BufferView<const In>& in, const BufferView<Out>& out, const BufferView<double>& state,
           const Progress& progress) const;
  template <class In, class Out>
  void run_both_ways(const BufferView<const In>& in, const BufferView<Out>& out, Padding padding,
                     std::size_t padding_frames, const Progress& progress) const;

  std::size_t sections_;
  std::size_t order_;
  bool has_feedback_;
  Isa isa_;
  std::vector<double> coefficients_;
};

}  // namespace gyre

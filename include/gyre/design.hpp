#pragma once

#include <array>
#include <complex>
#include <concepts>
#include <cstddef>
#include <initializer_list>
#include <span>
#include <vector>

#include <gyre/error.hpp>

namespace gyre {

/// What a filter is: a transfer function, held as second-order sections in double. It has no state and no
/// sample rate. Every Design is valid: finite, with at most max_poles poles, none outside the unit circle.
class Design {
 public:
  /// One section: b0 b1 b2 a0 a1 a2, the coefficients of 1, 1/z and 1/z^2.
  using Row = std::array<double, 6>;

  /// A Row in a braced list. Five numbers would make a Row too, and so another filter.
  struct WholeRow : Row {
    /// From all six numbers.
    WholeRow(double b0, double b1, double b2, double a0, double a1, double a2)
        : Row{b0, b1, b2, a0, a1, a2} {}
    /// From a Row.
    template <std::same_as<Row> Same>
    WholeRow(const Same& row) : Row(row) {}  // NOLINT(google-explicit-constructor)
  };

  /// The filter that changes nothing.
  Design();

  /// Sections in series; a0 need not be 1. Throws Error for no rows, a non-finite number, an a0 of zero, an
  /// unstable pole, or too many poles.
  static Design from_sos(std::span<const Row> rows);
  /// The same from a braced list of rows.
  static Design from_sos(std::initializer_list<WholeRow> rows);

  /// `gain * prod(1 - zero / z) / prod(1 - pole / z)`, as SciPy's `zpk2sos` reads them: lists of different
  /// lengths add no delay. Throws as from_sos() does, for a complex root without its conjugate, and if the
  /// rows would be another filter.
  static Design from_zpk(std::span<const std::complex<double>> zeros,
                         std::span<const std::complex<double>> poles, double gain);

  /// `b / a`, both in rising powers of 1/z. Past order 4 or so, rounding the coefficients to double has
  /// already moved closely spaced poles: prefer sections or roots. Throws as from_sos() does, and if the
  /// sections that it finds would be another filter.
  static Design from_ba(std::span<const double> b, std::span<const double> a);
  ///@{
  /// The same with a braced list for either, or both.
  static Design from_ba(std::initializer_list<double> b, std::span<const double> a) {
    return from_ba(std::span(b), a);
  }
  static Design from_ba(std::span<const double> b, std::initializer_list<double> a) {
    return from_ba(b, std::span(a));
  }
  static Design from_ba(std::initializer_list<double> b, std::initializer_list<double> a) {
    return from_ba(std::span(b), std::span(a));
  }
  ///@}

  /// The sections, with a0 = 1. They define the filter exactly: accuracy is stated against them.
  std::vector<Row> sos() const { return rows_; }

  /// The number of states that the sections need.
  std::size_t order() const noexcept;

  /// The poles, conjugates included, without those at z = 0.
  std::vector<std::complex<double>> poles() const;
  /// The zeros, conjugates included, without those at z = 0 or at infinity.
  std::vector<std::complex<double>> zeros() const;

  /// The complex gain at `hz`. At 0 Hz a zero cancels a pole, and a pole alone gives infinity; at other poles
  /// it is only huge. Throws Error for a non-finite frequency or a rate that is not positive.
  std::complex<double> response(double hz, double rate) const;

  /// The group delay at `hz`, in samples. Throws as response() does.
  double group_delay_samples(double hz, double rate) const;

  /// The two filters in series. Throws Error if together they have too many poles.
  friend Design operator*(const Design& first, const Design& second);

  /// Whether the sections are the same, bit for bit and in the same order.
  friend bool operator==(const Design&, const Design&) = default;

 private:
  std::vector<Row> rows_;
};

}  // namespace gyre

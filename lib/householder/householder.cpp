#include <gyre/householder.hpp>

#include <algorithm>

#include "base/checks.hpp"
#include "base/wide.hpp"

namespace gyre {
namespace {

using detail::refuse;
using detail::Root;
using detail::Wide;

template <class T>
T narrowed(Root value) {
  if constexpr (std::is_floating_point_v<T>) {
    return static_cast<T>(value.real());
  } else {
    return T(value);
  }
}

template <class T>
T conjugate(T value) {
  if constexpr (std::is_floating_point_v<T>) {
    return value;
  } else {
    return std::conj(value);
  }
}

// Scaled by its largest entry first, so that no square leaves the range.
std::vector<Root> with_length(std::vector<Root> vector, Wide length) {
  const Wide largest =
      std::abs(*std::ranges::max_element(vector, {}, [](Root entry) { return std::abs(entry); }));
  Wide squared = 0;
  for (Root& entry : vector) squared += std::norm(entry /= largest);
  for (Root& entry : vector) entry *= length / std::sqrt(squared);
  return vector;
}

template <class T>
std::vector<Root> unit_vector(std::string_view name, std::span<const T> vector) {
  for (const T entry : vector) {
    if (!std::isfinite(std::real(entry)) || !std::isfinite(std::imag(entry))) {
      refuse("an entry of `", name, "` is ", std::complex<double>(entry), "; give finite numbers");
    }
  }
  if (std::ranges::count(vector, T{0}) == std::ssize(vector))
    refuse("`", name, "` is zero, so it has no direction; give a vector of some length");
  return with_length({vector.begin(), vector.end()}, 1);
}

template <class T>
void reflect(const std::vector<T>& axis, T phase, std::span<T> vector) {
  if (vector.size() != axis.size())
    refuse("the vector has ", vector.size(), " entries; it must have ", axis.size());
  // Summed in double, so that float's error does not grow with the dimension.
  using Sum = std::conditional_t<std::is_floating_point_v<T>, double, std::complex<double>>;
  Sum along = 0;
  for (std::size_t i = 0; i < axis.size(); ++i) along += Sum(conjugate(axis[i])) * Sum(vector[i]);
  for (std::size_t i = 0; i < axis.size(); ++i)
    vector[i] = phase * (axis[i] * static_cast<T>(along) - vector[i]);
}

}  // namespace

template <class T>
Householder<T>::Householder(std::span<const T> from, std::span<const T> to) {
  if (from.size() != to.size())
    refuse("`from` has ", from.size(), " entries and `to` has ", to.size(), "; they must be equal");
  std::vector<Root> w = unit_vector("from", from);
  const std::vector<Root> y = unit_vector("to", to);
  Root overlap = 0;
  for (std::size_t i = 0; i < w.size(); ++i) overlap += std::conj(y[i]) * w[i];
  const Root s = overlap == Root(0) ? Root(1) : overlap / std::abs(overlap);
  for (std::size_t i = 0; i < w.size(); ++i) w[i] += s * y[i];
  // |w|^2 = 2 (1 + |y^H x|). Measuring it instead keeps P orthogonal whatever was rounded above.
  for (const Root entry : with_length(w, std::sqrt(2.0_w))) axis_.push_back(narrowed<T>(entry));
  phase_ = narrowed<T>(std::conj(s));
}

template <class T>
Matrix<T> Householder<T>::matrix() const {
  Matrix<T> p(size(), size());
  for (std::size_t row = 0; row < size(); ++row) {
    for (std::size_t column = 0; column < size(); ++column) {
      p(row, column) = phase_ * (axis_[row] * conjugate(axis_[column]) - (row == column ? T{1} : T{0}));
    }
  }
  return p;
}

template <class T>
void Householder<T>::apply(std::span<T> vector) const {
  reflect(axis_, phase_, vector);
}

template <class T>
void Householder<T>::apply_inverse(std::span<T> vector) const {
  reflect(axis_, conjugate(phase_), vector);
}

template class Householder<float>;
template class Householder<double>;
template class Householder<std::complex<float>>;
template class Householder<std::complex<double>>;

}  // namespace gyre

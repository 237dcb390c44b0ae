#pragma once

#include <array>
#include <cmath>
#include <complex>
#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include <gyre/buffer_view.hpp>
#include <gyre/isa.hpp>
#include <gyre/matrix.hpp>

namespace gyre {

/// The orthogonal (for complex T, unitary) map P that takes the direction of one vector to that of another.
/// T is float, double, or std::complex of either.
///
/// With x and y the unit vectors, s the phase of `y^H x` (1 at zero) and `w = x + s y`,
/// `P = conj(s) (w w^H / (1 + |y^H x|) - I)`. A real P is symmetric. It is not always a rotation, and it
/// jumps where `y . x` changes sign.
template <class T>
class Householder {
 public:
  /// The vectors are normalised first. Throws Error if their sizes differ, or one is zero or not finite.
  Householder(std::span<const T> from, std::span<const T> to);

  /// The dimension.
  std::size_t size() const noexcept { return axis_.size(); }

  /// P itself.
  Matrix<T> matrix() const;

  /// Replaces the vector by P times it, in O(size()) and without allocating. Throws Error for the wrong size.
  void apply(std::span<T> vector) const;
  /// Undoes apply().
  void apply_inverse(std::span<T> vector) const;

 private:
  template <class>
  friend class HouseholderMixer;

  // P = phase (axis axis^H - I).
  std::vector<T> axis_;
  T phase_;
};

/// The 3 x 3 matrix of Householder, row after row, with no branch and no square root. The vectors must be
/// unit vectors already: that is not checked.
template <class T>
std::array<T, 9> householder3(const std::array<T, 3>& from, const std::array<T, 3>& to) noexcept {
  // Adding zero turns -0 into 0, whose sign is +1.
  const T cosine = from[0] * to[0] + from[1] * to[1] + from[2] * to[2] + T{0};
  const T sign = std::copysign(T{1}, cosine);
  const T x = from[0] + sign * to[0];
  const T y = from[1] + sign * to[1];
  const T z = from[2] + sign * to[2];
  const T scale = 1 / (cosine + sign);
  const T xy = scale * x * y;
  const T xz = scale * x * z;
  const T yz = scale * y * z;
  return {scale * x * x - sign, xy, xz, xy, scale * y * y - sign, yz, xz, yz, scale * z * z - sign};
}

/// Options for the Householder classes that run SIMD kernels.
struct HouseholderOptions {
  std::optional<Isa> isa = {};  ///< Forces the instruction set; otherwise default_isa().
};

/// householder3() for many pairs at once. T is float or double.
template <class T>
class Householder3Batch {
 public:
  /// Throws Error for an unavailable instruction set.
  explicit Householder3Batch(const HouseholderOptions& options = {});

  /// A frame is one pair: `from` and `to` have 3 channels, and `matrices` 9. Planar views run in SIMD, and
  /// others one pair at a time. Never allocates. Throws Error, before anything is written, for wrong shapes.
  /// A channel of `matrices` may be one of an input, with the same frame stride; no other overlap is allowed.
  /// Where a pair is perpendicular but for rounding, the sign `s` depends on the layout and the CPU.
  void process(const BufferView<const T>& from, const BufferView<const T>& to,
               const BufferView<T>& matrices) const;

 private:
  Isa isa_;
};

/// A Householder map across the channels of a buffer: a mixer that keeps each frame's energy, as the feedback
/// matrix of a reverberator must. T is float or double. A NaN in one channel reaches all of that frame.
template <class T>
class HouseholderMixer {
 public:
  /// Throws Error for more than max_channels dimensions, or an unavailable instruction set.
  explicit HouseholderMixer(Householder<T> map, const HouseholderOptions& options = {});

  /// Applies the map to every frame, under the contracts of Filter::process().
  void process(const BufferView<const T>& in, const BufferView<T>& out) const;
  /// Mixes in place.
  void process(const BufferView<T>& buffer) const { process(buffer, buffer); }

  /// The number of channels: the map's dimension.
  std::size_t channels() const noexcept { return map_.size(); }

 private:
  Householder<T> map_;
  Isa isa_;
};

extern template class Householder<float>;
extern template class Householder<double>;
extern template class Householder<std::complex<float>>;
extern template class Householder<std::complex<double>>;
extern template class Householder3Batch<float>;
extern template class Householder3Batch<double>;
extern template class HouseholderMixer<float>;
extern template class HouseholderMixer<double>;

}  // namespace gyre

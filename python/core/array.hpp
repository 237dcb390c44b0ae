#pragma once

#include <cstdint>
#include <cstring>
#include <span>
#include <type_traits>

#include <nanobind/nanobind.h>

#include <gyre/buffer_view.hpp>

namespace gyre::python {

namespace nb = nanobind;

// An array's memory, held until this is destroyed. The buffer protocol is several times as quick to enter as
// DLPack, which shows on a hundred samples.
class Array {
 public:
  enum class Access { read, write };

  explicit Array(nb::handle array, Access access = Access::read) {
    if (PyObject_GetBuffer(array.ptr(), &buffer_,
                           access == Access::write ? PyBUF_RECORDS : PyBUF_RECORDS_RO) != 0)
      throw nb::python_error();
  }
  Array(const Array&) = delete;
  Array& operator=(const Array&) = delete;
  ~Array() { PyBuffer_Release(&buffer_); }

  template <class T>
  bool holds() const {
    const char letter = std::is_integral_v<T> ? 'h' : sizeof(T) == sizeof(float) ? 'f' : 'd';
    const char* const format = buffer_.format + std::strspn(buffer_.format, "@=<");
    auto offsets = reinterpret_cast<std::intptr_t>(buffer_.buf);
    for (int k = 0; k < buffer_.ndim; ++k) offsets |= buffer_.shape[k] > 1 ? buffer_.strides[k] : 0;
    const bool is_aligned = buffer_.len == 0 || offsets % std::intptr_t{sizeof(T)} == 0;
    return format[0] == letter && format[1] == '\0' && is_aligned;
  }

  // Of one or two dimensions, with time along `axis`.
  template <class T>
  BufferView<T> view(int axis) const {
    if (!holds<T>() || buffer_.ndim > 2 || axis < 0 || axis >= buffer_.ndim)
      throw nb::type_error("the array has the wrong type or dimensions");
    const auto size = [&](int k) { return static_cast<std::size_t>(buffer_.shape[k]); };
    const auto stride = [&](int k) { return size(k) < 2 ? 1 : buffer_.strides[k] / buffer_.itemsize; };
    const bool is_flat = buffer_.ndim == 1;
    return strided(static_cast<T*>(buffer_.buf), is_flat ? 1 : size(1 - axis), size(axis),
                   is_flat ? 1 : stride(1 - axis), stride(axis));
  }

  // All of a contiguous array of doubles, as Items that are made of them.
  template <class Item = double>
  std::span<const Item> items() const {
    if (!holds<double>() || PyBuffer_IsContiguous(&buffer_, 'C') == 0)
      throw nb::type_error("the array must be contiguous, and of float64");
    return {static_cast<const Item*>(buffer_.buf), static_cast<std::size_t>(buffer_.len) / sizeof(Item)};
  }

 private:
  Py_buffer buffer_{};
};

// Calls visit(T()) for the first of these types that the array holds, or else for the last.
template <class T, class... Others, class Visit>
auto with_type_of(const Array& array, Visit visit) {
  if constexpr (sizeof...(Others) > 0) {
    if (!array.holds<T>()) return with_type_of<Others...>(array, visit);
  }
  return visit(T());
}

}  // namespace gyre::python

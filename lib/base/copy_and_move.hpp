#pragma once

#include <memory>
#include <type_traits>

namespace gyre::detail {

template <class Hidden>
std::unique_ptr<Hidden> clone(const std::unique_ptr<Hidden>& original) {
  return original ? std::make_unique<Hidden>(*original) : nullptr;
}

}  // namespace gyre::detail

// The special members of a public class template whose one data member points to its implementation.
// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are names
#define GYRE_DEFINE_COPY_AND_MOVE(Class, member)                               \
  template <class T>                                                           \
  Class<T>::Class(const Class& other) : member(detail::clone(other.member)) {} \
  template <class T>                                                           \
  Class<T>::Class(Class&&) noexcept = default;                                 \
  template <class T>                                                           \
  Class<T>& Class<T>::operator=(const Class& other) {                          \
    if (this != &other) member = detail::clone(other.member);                  \
    return *this;                                                              \
  }                                                                            \
  template <class T>                                                           \
  Class<T>& Class<T>::operator=(Class&&) noexcept = default;                   \
  template <class T>                                                           \
  Class<T>::~Class() = default;
// NOLINTEND(bugprone-macro-parentheses)

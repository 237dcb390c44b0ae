#pragma once

#include <string_view>

/// Everything in the library.
namespace gyre {

/// The version of the library that is linked, as "major.minor.patch".
std::string_view version() noexcept;

}  // namespace gyre

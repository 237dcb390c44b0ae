#pragma once

#include "input/input_bytes.hpp"

namespace gyre::cli {

// A format that users have signals in, and that gyre does not read.
struct ForeignFormat {
  std::string_view name;
  std::string_view remedy;
};

std::optional<ForeignFormat> foreign_format_of(InputBytes& bytes);

}  // namespace gyre::cli

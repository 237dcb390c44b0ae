#pragma once

#include <gyre/coefficient_text.hpp>

#include "arguments.hpp"
#include "audio_format.hpp"

namespace gyre::cli {

// Whether any flag speaks of a design.
bool is_given(const DesignArguments& arguments);

// Rejects flags that make no design, before any file is touched.
void check_design(const DesignArguments& arguments);

// One design for all channels, or one for each.
std::vector<Design> designs_for(const DesignArguments& arguments, double rate, const AudioFormat& input);

// For commands that take one design. `channel` counts from 1; channel names follow `input`, if there is one.
Design design_for(const DesignArguments& arguments, double rate, std::optional<int> channel,
                  const AudioFormat* input = nullptr);

// For a heading.
std::string describe(const DesignArguments& arguments, double rate);

}  // namespace gyre::cli

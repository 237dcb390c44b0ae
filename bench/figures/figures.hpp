#pragma once

#include <map>
#include <string>

namespace gyre::bench {

// The text of each SVG, by the name of its file.
using Figures = std::map<std::string, std::string>;

Figures gallery_figures();
Figures plug_in_figures();
Figures rounding_figures();
Figures synthesis_figures();

}  // namespace gyre::bench

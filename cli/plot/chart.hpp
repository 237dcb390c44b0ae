#pragma once

#include <complex>
#include <string_view>

#include "plot/axis.hpp"

namespace gyre::plot {

enum class Mark {
  line,
  backdrop,  // A wide grey line, for the truth that others are compared with.
  cross,
  ring
};

struct Series {
  std::string name = {};  // Empty to stay out of the legend.
  std::vector<double> x = {};
  std::vector<double> y = {};  // NaN breaks the line.
  Mark mark = Mark::line;
  std::optional<std::size_t> colour = {};  // Otherwise by its place in the chart.
};

struct Chart {
  std::string title;
  Axis x;
  Axis y;
  std::vector<Series> series;
};

Series points(std::string name, std::span<const std::complex<double>> values, Mark mark);

// With the unit circle, equal scales, and a frame `room` times as large as the series need. Those added later
// may leave it.
Chart z_plane(std::string title, std::vector<Series> series, double room);

// The charts, one above the other.
std::string to_svg(const std::vector<Chart>& charts);

// Makes any bytes safe as text or as an attribute, in HTML and in SVG.
std::string escape(std::string_view text);

}  // namespace gyre::plot

#pragma once

#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace gyre::plot {

struct Axis {
  std::string label;                                    // With its unit.
  std::optional<std::pair<double, double>> range = {};  // Otherwise that of the finite data.
  bool logarithmic = false;
};

// From a little above the curve's peak to a little below its stop band.
Axis decibel_axis(std::string label, std::span<const double> levels_db);

// An axis laid between two pixels.
class Scale {
 public:
  Scale(const Axis& axis, std::span<const double> data, double from_pixel, double to_pixel);

  double pixel(double value) const;
  // Round values, with their text.
  std::vector<std::pair<double, std::string>> ticks() const;

 private:
  bool logarithmic_;
  double low_ = 0;
  double high_ = 1;
  double from_pixel_;
  double to_pixel_;
};

}  // namespace gyre::plot

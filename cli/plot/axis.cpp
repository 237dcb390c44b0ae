#include "plot/axis.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include <fmt/format.h>

namespace gyre::plot {
namespace {

std::vector<double> finite(std::span<const double> data) {
  std::vector<double> kept(data.begin(), data.end());
  std::erase_if(kept, [](double value) { return !std::isfinite(value); });
  return kept;
}

// 1, 2 or 5 times a power of ten.
double round_step(double least) {
  const double decade = std::pow(10, std::floor(std::log10(least)));
  const double ratio = least / decade;
  return decade * (ratio > 5 ? 10 : (ratio > 2 ? 5 : (ratio > 1 ? 2 : 1)));
}

}  // namespace

Axis decibel_axis(std::string label, std::span<const double> levels_db) {
  std::vector<double> levels = finite(levels_db);
  if (levels.empty()) return {std::move(label)};
  // Notches reach any depth, so the lowest few points count only down to 40 dB.
  std::ranges::sort(levels);
  const double top = levels.back();
  const double bottom = std::max({std::min(levels[levels.size() / 30], top - 40), levels.front(), top - 140});
  const double margin = std::max(0.1 * (top - bottom), 1.0);
  return {std::move(label), {{bottom - 2 * margin, top + margin}}};
}

Scale::Scale(const Axis& axis, std::span<const double> data, double from_pixel, double to_pixel)
    : logarithmic_(axis.logarithmic), from_pixel_(from_pixel), to_pixel_(to_pixel) {
  if (axis.range) {
    std::tie(low_, high_) = *axis.range;
  } else if (const std::vector<double> values = finite(data); !values.empty()) {
    low_ = std::ranges::min(values);
    high_ = std::ranges::max(values);
  }
  if (logarithmic_) {
    low_ = std::log10(std::max(low_, 1e-300));
    high_ = std::log10(std::max(high_, 1e-300));
  }
  const bool is_flat = !(high_ - low_ > 1e-9 * std::abs(high_) + 1e-300);
  // Upright axes get a margin, so that no curve hides under the frame.
  const double margin = is_flat ? std::max(0.5, 0.1 * std::abs(high_))
                                : (axis.range || from_pixel < to_pixel ? 0 : 0.05 * (high_ - low_));
  low_ -= margin;
  high_ += margin;
}

double Scale::pixel(double value) const {
  return from_pixel_ +
         (to_pixel_ - from_pixel_) * ((logarithmic_ ? std::log10(value) : value) - low_) / (high_ - low_);
}

std::vector<std::pair<double, std::string>> Scale::ticks() const {
  std::vector<std::pair<double, std::string>> ticks;
  if (logarithmic_) {
    for (auto decade = static_cast<int>(std::floor(low_)); decade <= high_; ++decade) {
      for (const double digit : {1, 2, 5}) {
        const double value = digit * std::pow(10, decade);
        if (std::log10(value) < low_ || std::log10(value) > high_ || (digit > 1 && high_ - low_ > 4))
          continue;
        ticks.emplace_back(value, value >= 1000 && value < 1e6 ? fmt::format("{:g}k", value / 1000)
                                                               : fmt::format("{:g}", value));
      }
    }
    return ticks;
  }
  const double step = round_step((high_ - low_) / std::max(8.0, std::abs(to_pixel_ - from_pixel_) / 75));
  for (auto count = std::llround(std::ceil(low_ / step)); static_cast<double>(count) * step <= high_;
       ++count) {
    const double value = static_cast<double>(count) * step;
    ticks.emplace_back(value, fmt::format("{:.10g}", value));
  }
  return ticks;
}

}  // namespace gyre::plot

#include "plot/chart.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include <fmt/format.h>

namespace gyre::plot {
namespace {

constexpr double page_width = 720;
constexpr double left = 76;
constexpr double frame_width = 624;
constexpr double top = 32;
constexpr double frame_height = 260;
constexpr double legend_top = top + frame_height + 62;
constexpr double legend_row = 20;

// Okabe and Ito's colours, which people with any common colour blindness can tell apart.
constexpr std::array<std::string_view, 7> colours{"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                                  "#e69f00", "#56b4e9", "#000000"};

std::string stroke_of(const Series& series, std::size_t place) {
  if (series.mark == Mark::backdrop)
    return fmt::format(R"(stroke="#ccc" stroke-width="{}")", series.name.empty() ? 1.5 : 6);
  const std::string_view colour =
      series.mark == Mark::ring ? "#555" : colours[series.colour.value_or(place) % colours.size()];
  return fmt::format(R"(stroke="{}" stroke-width="1.4")", colour);
}

std::string marker(Mark mark, double x, double y) {
  if (mark == Mark::ring) return fmt::format("M{:.1f} {:.1f}a6 6 0 1 0 12 0a6 6 0 1 0-12 0", x - 6, y);
  return fmt::format("M{:.1f} {:.1f}l8 8m0-8l-8 8", x - 4, y - 4);
}

bool is_line(Mark mark) { return mark == Mark::line || mark == Mark::backdrop; }

std::string path_of(const Series& series, const Scale& x, const Scale& y) {
  std::string path;
  bool joined = false;
  for (std::size_t i = 0; i < std::min(series.x.size(), series.y.size()); ++i) {
    // Far outside the frame is as good as any further, and renderers choke on huge numbers.
    const double across = std::clamp(x.pixel(series.x[i]), -1e5, 1e5);
    const double down = std::clamp(y.pixel(series.y[i]), -1e5, 1e5);
    const bool was_joined = std::exchange(joined, !std::isnan(across + down));
    if (joined)
      path += is_line(series.mark) ? fmt::format("{}{:.1f} {:.1f}", was_joined ? 'L' : 'M', across, down)
                                   : marker(series.mark, across, down);
  }
  return path;
}

std::string text_at(double x, double y, std::string_view anchor, std::string_view text,
                    std::string_view attributes = "") {
  return fmt::format("<text x=\"{:.1f}\" y=\"{:.1f}\" text-anchor=\"{}\"{}>{}</text>\n", x, y, anchor,
                     attributes, escape(text));
}

// A long title gets smaller type. Only a file's path is longer still, and its end says the most.
std::string title_svg(std::string title) {
  constexpr std::size_t longest = 130;
  if (title.size() > longest) {
    std::size_t start = title.size() - (longest - 3);
    while (start < title.size() && (static_cast<unsigned char>(title[start]) & 0xC0U) == 0x80U) ++start;
    title.replace(0, start, "...");
  }
  const double size = std::min(14.0, 900 / (static_cast<double>(title.size()) + 1));
  return text_at(left, top - 11, "start", title,
                 fmt::format(R"( font-weight="bold" font-size="{:.3g}")", size));
}

std::string axes_svg(const Chart& chart, const Scale& x, const Scale& y) {
  std::string grid;
  std::string labels;
  for (const auto& [value, text] : x.ticks()) {
    grid += fmt::format("M{:.1f} {}v{}", left + x.pixel(value), top, frame_height);
    labels += text_at(left + x.pixel(value), top + frame_height + 17, "middle", text);
  }
  for (const auto& [value, text] : y.ticks()) {
    grid += fmt::format("M{} {:.1f}h{}", left, top + y.pixel(value), frame_width);
    labels += text_at(left - 6, top + y.pixel(value) + 4, "end", text);
  }
  return fmt::format(
             "<path d=\"{}\" stroke=\"#e6e6e6\"/>\n<path d=\"M{} {}h{}v{}h-{}z\" fill=\"none\" "
             "stroke=\"#888\"/>\n",
             grid, left, top, frame_width, frame_height, frame_width) +
         labels + title_svg(chart.title) +
         text_at(left + frame_width / 2, top + frame_height + 37, "middle", chart.x.label) +
         text_at(-(top + frame_height / 2), 15, "middle", chart.y.label, R"svg( transform="rotate(-90)")svg");
}

// Adds the chart's height to `height`.
std::string chart_svg(const Chart& chart, double& height) {
  std::array<std::vector<double>, 2> data;
  for (const Series& series : chart.series) {
    data[0].insert(data[0].end(), series.x.begin(), series.x.end());
    data[1].insert(data[1].end(), series.y.begin(), series.y.end());
  }
  const Scale x(chart.x, data[0], 0, frame_width);
  const Scale y(chart.y, data[1], frame_height, 0);

  std::string curves;
  std::string legend;
  std::size_t entries = 0;
  std::size_t coloured = 0;
  for (const Series& series : chart.series) {
    const std::string stroke = stroke_of(series, series.mark == Mark::backdrop ? 0 : coloured++);
    curves += fmt::format("<path d=\"{}\" {}/>\n", path_of(series, x, y), stroke);
    if (series.name.empty()) continue;
    const std::size_t row = entries / 3;
    const double across = left + frame_width / 3 * static_cast<double>(entries++ % 3);
    const double down = legend_top + legend_row * static_cast<double>(row);
    const std::string sample = is_line(series.mark) ? fmt::format("M{} {}h22", across, down - 4)
                                                    : marker(series.mark, across + 11, down - 4);
    legend += fmt::format("<path d=\"{}\" fill=\"none\" {}/>\n", sample, stroke) +
              text_at(across + 28, down, "start", series.name);
  }
  // The inner element clips the curves to the frame.
  std::string svg = fmt::format(
      "<g transform=\"translate(0 {})\">\n{}<svg x=\"{}\" y=\"{}\" width=\"{}\" height=\"{}\" fill=\"none\" "
      "stroke-linejoin=\"round\">\n{}</svg>\n{}</g>\n",
      height, axes_svg(chart, x, y), left, top, frame_width, frame_height, curves, legend);
  height += legend_top - 10 + legend_row * std::ceil(static_cast<double>(entries) / 3);
  return svg;
}

// The length of the sound UTF-8 sequence at the start, or 0.
std::size_t utf8_length(std::string_view text) {
  const auto byte = [&](std::size_t i) -> unsigned {
    return i < text.size() ? static_cast<unsigned char>(text[i]) : 0;
  };
  if (byte(0) < 0x80) return byte(0) >= 0x20 ? 1 : 0;
  const std::size_t length = byte(0) >= 0xF0 ? 4 : (byte(0) >= 0xE0 ? 3 : 2);
  unsigned code = byte(0) & (0x7FU >> length);
  for (std::size_t i = 1; i < length; ++i) {
    if (byte(i) >> 6U != 2) return 0;
    code = code << 6U | (byte(i) & 0x3FU);
  }
  constexpr std::array<unsigned, 5> least{0, 0, 0x80, 0x800, 0x10000};
  const bool forbidden =
      (code >= 0xD800 && code < 0xE000) || code == 0xFFFE || code == 0xFFFF || code > 0x10FFFF;
  return byte(0) >= 0xC0 && byte(0) < 0xF8 && code >= least[length] && !forbidden ? length : 0;
}

}  // namespace

Series points(std::string name, std::span<const std::complex<double>> values, Mark mark) {
  Series series{.name = std::move(name), .mark = mark};
  for (const std::complex<double> value : values) {
    series.x.push_back(value.real());
    series.y.push_back(value.imag());
  }
  return series;
}

Chart z_plane(std::string title, std::vector<Series> series, double room) {
  std::vector<double> reals;
  double half_height = 0;
  for (const Series& each : series) {
    for (std::size_t i = 0; i < each.x.size(); ++i) {
      if (std::hypot(each.x[i], each.y[i]) > 3) continue;
      reals.push_back(each.x[i]);
      half_height =
          std::max({half_height, std::abs(each.y[i]), std::abs(1 - std::hypot(each.x[i], each.y[i])) / 2});
    }
  }
  const auto [low, high] = std::ranges::minmax(reals.empty() ? std::vector<double>{-1, 1} : reals);
  constexpr double aspect = frame_width / frame_height;
  half_height = room * std::max({half_height, (high - low) / 2 / aspect, reals.empty() ? 1 : 1e-6});
  const double centre = (low + high) / 2;

  // Finer near z = 1 and z = -1, which is where the view closes in.
  std::vector<std::complex<double>> circle;
  for (int i = -200; i <= 200; ++i)
    circle.push_back(std::polar(
        1.0, std::copysign(std::numbers::pi * std::pow(std::sin(std::numbers::pi * i / 400), 2), i)));
  series.insert(series.begin(), points("", circle, Mark::backdrop));
  return {std::move(title),
          {"Real part of z", {{centre - aspect * half_height, centre + aspect * half_height}}},
          {"Imaginary part of z", {{-half_height, half_height}}},
          std::move(series)};
}

std::string to_svg(const std::vector<Chart>& charts) {
  double height = 0;
  std::string body;
  for (const Chart& chart : charts) body += chart_svg(chart, height);
  return fmt::format(
      "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{0}\" height=\"{1}\" viewBox=\"0 0 {0} {1}\" "
      "font-family=\"sans-serif\" font-size=\"12.5\" fill=\"#222\">\n"
      "<rect width=\"{0}\" height=\"{1}\" fill=\"#fff\"/>\n{2}</svg>\n",
      page_width, height, body);
}

std::string escape(std::string_view text) {
  std::string safe;
  while (!text.empty()) {
    const std::size_t length = utf8_length(text);
    if (length == 0) {
      safe += "\uFFFD";
    } else if (std::string_view("&<>\"'").find(text[0]) != std::string_view::npos) {
      safe += fmt::format("&#{};", static_cast<int>(text[0]));
    } else {
      safe += text.substr(0, length);
    }
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return safe;
}

}  // namespace gyre::plot

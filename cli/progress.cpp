#include "progress.hpp"

#include <cstdio>
#include <string>

#include "system.hpp"

namespace gyre::cli {
namespace {

constexpr int cells = 40;

}  // namespace

ProgressBar::~ProgressBar() {
  if (shown_) std::fprintf(stderr, "\r%*s\r", cells + 7, "");
}

void ProgressBar::show(double fraction) {
  if (Clock::now() < next_) return;
  next_ = Clock::now() + std::chrono::milliseconds(100);
  if (!is_terminal(Descriptor::standard_error)) return;
  std::fprintf(stderr, "\r[%-*s] %3.0f%%", cells,
               std::string(static_cast<std::size_t>(fraction * cells), '#').c_str(), 100 * fraction);
  shown_ = true;
}

}  // namespace gyre::cli

#include "formats/apo_devices.hpp"

namespace gyre::detail {

bool ApoDevices::read(const Line& line, Warnings& warnings) {
  const auto [label, pattern] = labelled(trim(line.text, " \t\",;"));
  if (trim(label, " \t0123456789") != "device") return false;
  if (pattern == "all" || pattern == pattern_) return true;
  if (is_used_) {
    line.refuse("Device ", line.quoted(pattern),
                " is the second in this file, and their filters are not meant to run together; keep one "
                "device's lines");
  }
  pattern_ = pattern;
  warnings.push_back(line.message("Device ", line.quoted(pattern),
                                  " is ignored; the lines after it apply whatever the signal is from"));
  return true;
}

}  // namespace gyre::detail

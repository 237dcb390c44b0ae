#pragma once

#include "formats/lines.hpp"

namespace gyre::detail {

// There is no sound card here to match `Device:` against, so a file can be followed only if it is for one.
class ApoDevices {
 public:
  // Returns whether the line is a `Device:`. It must outlive this.
  bool read(const Line& line, Warnings& warnings);
  void note_filter() { is_used_ = !pattern_.empty(); }

 private:
  std::string_view pattern_;
  bool is_used_ = false;
};

}  // namespace gyre::detail

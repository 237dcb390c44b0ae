// Prints a Faust program with a design's sections as constants: gyre_faust_source e8|e16 CHANNELS
#include <cstdio>
#include <string_view>

#include "support/designs.hpp"

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  const gyre::Design design = std::string_view(argv[1]) == "e8" ? gyre::support::e8() : gyre::support::e16();
  std::printf("import(\"stdfaust.lib\");\nprocess = par(i, %s, _", argv[2]);
  for (const auto& c : design.sos())
    std::printf(" : fi.tf2(%.17g, %.17g, %.17g, %.17g, %.17g)", c[0], c[1], c[2], c[4], c[5]);
  std::printf(");\n");
}

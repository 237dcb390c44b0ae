// Draws the figures of the docs: gyre_figures FOLDER
#include <cstdio>
#include <fstream>
#include <stdexcept>

#include "figures.hpp"

int main(int argc, char** argv) try {
  using namespace gyre::bench;
  for (const auto draw : {gallery_figures, plug_in_figures, rounding_figures, synthesis_figures}) {
    for (const auto& [name, svg] : draw()) {
      const std::string path = std::string(argc > 1 ? argv[1] : ".") + "/" + name + ".svg";
      if (!(std::ofstream(path) << svg << std::flush)) throw std::runtime_error("cannot write " + path);
    }
  }
} catch (const std::exception& error) {
  std::fprintf(stderr, "gyre_figures: %s\n", error.what());
  return 1;
}

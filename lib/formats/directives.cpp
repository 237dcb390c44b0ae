#include "formats/directives.hpp"

#include "formats/names.hpp"

namespace gyre::detail {

void check_directives(Lines comments, std::size_t first, std::size_t last) {
  for (const Line& line : comments) {
    const Words words = split(line.text, " \t(");
    if (words.size() > 2 && words[0] == "#define" && is_gain_name(words[1])) refuse_gain(line);
    // An include guard lies around all the numbers, and has one branch.
    const bool is_inside = first < line.number && line.number < last;
    if (is_one_of(words[0], {"#else", "#elif"}) ||
        (is_inside && is_one_of(words[0], {"#if", "#ifdef", "#ifndef", "#endif"})))
      line.refuse(line.quoted(line.text),
                  " chooses between coefficients; keep only the branch that you want");
  }
}

}  // namespace gyre::detail

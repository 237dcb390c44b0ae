#pragma once

#include <gyre/compare.hpp>

#include "compare_table.hpp"

namespace gyre::cli {

// One page that needs no other file. `title` and `signal` are plain text.
std::string compare_report(const Comparison& comparison, const CompareTable& table, const Design& design,
                           double rate, const std::string& title, const std::string& signal);

}  // namespace gyre::cli

#include "base/precondition.hpp"

#include <cstdio>
#include <cstdlib>

void gyre::detail::precondition_failed(const char* condition, const char* file, int line) noexcept {
  std::fprintf(stderr, "gyre: %s:%d expects %s. This is a fault in gyre; please report it.\n", file, line,
               condition);
  std::abort();
}

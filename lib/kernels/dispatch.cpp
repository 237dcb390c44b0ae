#include "kernels/dispatch.hpp"

#include <algorithm>
#include <array>
#include <cstdlib>

#include "base/checks.hpp"

namespace gyre {
namespace {

[[noreturn]] void refuse_isa(std::string_view source, std::string_view name) {
  std::string choices;
  for (const Isa isa : available_isas()) choices += detail::join(choices.empty() ? "" : ", ", to_string(isa));
  const bool is_known = std::ranges::any_of(std::array{Isa::sse2, Isa::avx2, Isa::avx512, Isa::neon},
                                            [&](Isa isa) { return to_string(isa) == name; });
  detail::refuse(source, " is \"", name, "\", which ",
                 is_known ? "this CPU cannot run" : "names no instruction set", "; unset it, or choose from ",
                 choices);
}

}  // namespace

std::string_view to_string(Isa isa) noexcept {
  switch (isa) {
    case Isa::scalar: return "scalar";
    case Isa::sse2: return "sse2";
    case Isa::avx2: return "avx2";
    case Isa::avx512: return "avx512";
    case Isa::neon: return "neon";
  }
  return "unknown";
}

std::vector<Isa> available_isas() {
  std::vector<Isa> isas{Isa::scalar};
#if defined(__x86_64__)
  // Unlike xsimd 8's detection, this also asks whether the system saves the wide registers.
  __builtin_cpu_init();
  isas.push_back(Isa::sse2);
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) return isas;
  isas.push_back(Isa::avx2);
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512cd") &&
      __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw") &&
      __builtin_cpu_supports("avx512vl")) {
    isas.push_back(Isa::avx512);
  }
#elif defined(__aarch64__)
  isas.push_back(Isa::neon);
#endif
  return isas;
}

Isa default_isa() {
  const std::vector<Isa> isas = available_isas();
  const char* name = std::getenv("GYRE_ISA");
  if (name == nullptr || *name == '\0') return isas.back();
  const auto named = std::ranges::find_if(isas, [&](Isa isa) { return to_string(isa) == name; });
  if (named == isas.end()) refuse_isa("GYRE_ISA", name);
  return *named;
}

Isa detail::choose_isa(std::optional<Isa> forced) {
  if (!forced) return default_isa();
  if (std::ranges::count(available_isas(), *forced) == 0) refuse_isa("the isa option", to_string(*forced));
  return *forced;
}

}  // namespace gyre

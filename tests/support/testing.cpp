#include "support/testing.hpp"

#include <cstdlib>
#include <fstream>
#include <iterator>
#include <sstream>

namespace {
thread_local std::size_t heap_call_count = 0;
}

#if defined(GYRE_SANITIZED)

// A sanitizer owns operator new, and offers hooks instead. GCC has no header for them.
// NOLINTNEXTLINE(bugprone-reserved-identifier,readability-identifier-naming): the sanitizers' name
extern "C" int __sanitizer_install_malloc_and_free_hooks(void (*)(const volatile void*, std::size_t),
                                                         void (*)(const volatile void*));
[[maybe_unused]] const int hooks =
    __sanitizer_install_malloc_and_free_hooks([](const volatile void*, std::size_t) { ++heap_call_count; },
                                              [](const volatile void*) { ++heap_call_count; });

#else

void* operator new(std::size_t size, std::align_val_t alignment) {
  ++heap_call_count;
#if defined(_WIN32)
  void* const memory = _aligned_malloc(size, static_cast<std::size_t>(alignment));
#else
  void* memory = nullptr;
  if (posix_memalign(&memory, static_cast<std::size_t>(alignment), size) != 0) memory = nullptr;
#endif
  if (memory == nullptr) throw std::bad_alloc();
  return memory;
}
void* operator new(std::size_t size) {
  return operator new (size, std::align_val_t{alignof(std::max_align_t)});
}

[[gnu::noinline]] void operator delete(void* memory) noexcept {
  ++heap_call_count;
#if defined(_WIN32)
  _aligned_free(memory);
#else
  std::free(memory);
#endif
}
void operator delete(void* memory, std::size_t /*size*/) noexcept { operator delete(memory); }
void operator delete(void* memory, std::align_val_t /*alignment*/) noexcept { operator delete(memory); }
void operator delete(void* memory, std::size_t /*size*/, std::align_val_t /*alignment*/) noexcept {
  operator delete(memory);
}

#endif

namespace gyre::support {

std::map<std::string, std::vector<double>> scipy_data(const std::string& file_name) {
  std::ifstream file(GYRE_TEST_DATA "/" + file_name);
  std::map<std::string, std::vector<double>> records;
  for (std::string line; std::getline(file, line);) {
    std::istringstream words(line);
    std::string name;
    words >> name;
    records[name].assign(std::istream_iterator<double>(words), {});
  }
  return records;
}

Design design_from_numbers(const std::vector<double>& six_to_a_row) {
  std::vector<Design::Row> rows(six_to_a_row.size() / 6);
  for (std::size_t i = 0; i < six_to_a_row.size(); ++i) rows[i / 6][i % 6] = six_to_a_row[i];
  return Design::from_sos(rows);
}

std::string refusal(const std::function<void()>& call) {
  try {
    call();
  } catch (const Error& error) {
    return error.what();
  }
  return "(accepted)";
}

void set_environment(const char* name, const std::string& value) {
#if defined(_WIN32)
  _putenv_s(name, value.c_str());
#else
  value.empty() ? unsetenv(name) : setenv(name, value.c_str(), 1);
#endif
}

bool is_slow_build() { return std::getenv("GYRE_SLOW_BUILD") != nullptr; }

std::size_t heap_calls(const std::function<void()>& call) {
  const std::size_t before = heap_call_count;
  call();
  return heap_call_count - before;
}

}  // namespace gyre::support

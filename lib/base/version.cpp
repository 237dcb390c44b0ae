#include <gyre/version.hpp>

std::string_view gyre::version() noexcept { return GYRE_VERSION; }

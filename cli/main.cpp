#include <cerrno>
#include <cstring>
#include <system_error>

#include <gyre/gyre.hpp>

#include "arguments.hpp"
#include "messages.hpp"
#include "output_file.hpp"
#include "system.hpp"

namespace gyre::cli {
namespace {

void run(const PrintCommand& command) { fmt::print("{}", command.text); }

void run(const InfoCommand& /*command*/) {
  const Isa in_use = default_isa();
  fmt::print("gyre {}\ninstruction sets:", version());
  for (const Isa isa : available_isas()) fmt::print(" {}", to_string(isa));
  fmt::print("\nin use: {}\n", to_string(in_use));
}

void run_any(const Command& command) {
  std::visit([](const auto& chosen) { run(chosen); }, command);
}

void flush_standard_output() {
  if (std::fflush(stdout) == 0) return;
  if (errno == EPIPE) throw ClosedPipe();
  fail("cannot write to standard output: {}", std::strerror(errno));
}

int report(const char* message, int status) {
  std::fprintf(stderr, "gyre: %s\n", message);
  return status;
}

}  // namespace
}  // namespace gyre::cli

int main(int argc, char** argv) {
  namespace cli = gyre::cli;
  try {
    cli::prepare_process();
    cli::run_any(cli::parse_arguments(argc, argv));
    cli::flush_standard_output();
    return 0;
  } catch (const cli::ClosedPipe&) {
    return cli::closed_pipe_status();
  } catch (const std::system_error& error) {
    return error.code() == std::errc::broken_pipe ? cli::closed_pipe_status() : cli::report(error.what(), 1);
  } catch (const gyre::Error& error) {
    return cli::report(error.what(), 2);
  } catch (const std::bad_alloc&) {
    return cli::report("out of memory", 1);
  } catch (const std::exception& error) {
    return cli::report(error.what(), 1);
  }
}

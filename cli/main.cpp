#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstring>
#include <system_error>

#include <gyre/gyre.hpp>

#include "arguments.hpp"
#include "messages.hpp"
#include "output_file.hpp"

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

// What a shell shows for a command that SIGPIPE ended, as it would have if the parent did not ignore it.
constexpr int closed_pipe_status = 128 + SIGPIPE;

void flush_standard_output() {
  if (std::fflush(stdout) == 0) return;
  if (errno == EPIPE) throw ClosedPipe();
  fail("cannot write to standard output: {}", std::strerror(errno));
}

// A file that took the number of a closed stream would get what is printed there. Standard input and output
// are opened the wrong way round, so that using them still fails.
void reserve_standard_descriptors() {
  for (const int descriptor : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(descriptor, F_GETFD) < 0 &&
        open("/dev/null", descriptor == STDOUT_FILENO ? O_RDONLY : O_WRONLY) < 0)
      fail("descriptor {} is closed, and /dev/null cannot take its place: {}", descriptor,
           std::strerror(errno));
  }
}

int report(const char* message, int status) {
  std::fprintf(stderr, "gyre: %s\n", message);
  return status;
}

}  // namespace
}  // namespace gyre::cli

int main(int argc, char** argv) {
  namespace cli = gyre::cli;
  // A file size limit then shows as a failed write, which cleans up.
  std::signal(SIGXFSZ, SIG_IGN);
  try {
    cli::reserve_standard_descriptors();
    cli::run_any(cli::parse_arguments(argc, argv));
    cli::flush_standard_output();
    return 0;
  } catch (const cli::ClosedPipe&) {
    return cli::closed_pipe_status;
  } catch (const std::system_error& error) {
    return error.code() == std::errc::broken_pipe ? cli::closed_pipe_status : cli::report(error.what(), 1);
  } catch (const gyre::Error& error) {
    return cli::report(error.what(), 2);
  } catch (const std::bad_alloc&) {
    return cli::report("out of memory", 1);
  } catch (const std::exception& error) {
    return cli::report(error.what(), 1);
  }
}

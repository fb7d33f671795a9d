#include "core/runtime/zmq/address.h"

#include <arpa/inet.h>
#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <system_error>

#include "core/base/error.h"

namespace wayfix::live {
namespace {

constexpr std::string_view kUnixScheme = "ipc://";
constexpr std::string_view kTcpScheme = "tcp://";

std::string PrivateFolder() {
  const char* runtime = std::getenv("XDG_RUNTIME_DIR");
  std::string folder = runtime != nullptr && *runtime != '\0'
                           ? fmt::format("{}/wayfix", runtime)
                           : fmt::format("/tmp/wayfix-{}", geteuid());
  struct stat status = {};
  if ((mkdir(folder.c_str(), S_IRWXU) != 0 && errno != EEXIST) ||
      lstat(folder.c_str(), &status) != 0) {
    const std::string cause = std::generic_category().message(errno);
    throw Error("{}: cannot make the folder for the sockets: {}", folder, cause);
  }
  if (!S_ISDIR(status.st_mode) || status.st_uid != geteuid() ||
      (status.st_mode & (S_IRWXG | S_IRWXO)) != 0) {
    throw Error("{}: is not a folder of this user's alone; remove it, or name the addresses",
                folder);
  }
  return folder;
}

}  // namespace

Addresses WithDefaults(Addresses addresses) {
  if (addresses.frames.empty()) addresses.frames = fmt::format("ipc://{}/frames", PrivateFolder());
  if (addresses.output.empty()) addresses.output = fmt::format("ipc://{}/output", PrivateFolder());
  return addresses;
}

bool IsLocal(const std::string& address) {
  if (address.starts_with(kUnixScheme)) return true;
  if (!address.starts_with(kTcpScheme)) return false;
  const std::string host =
      address.substr(kTcpScheme.size(), address.rfind(':') - kTcpScheme.size());
  in_addr number{};
  return host == "[::1]" || (inet_pton(AF_INET, host.c_str(), &number) == 1 &&
                             ntohl(number.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET);
}

void RequireProtection(const std::string& address, bool has_keys_or_waiver) {
  if (!address.starts_with(kUnixScheme) && !address.starts_with(kTcpScheme)) {
    throw Error("{}: is no address; write ipc://PATH or tcp://HOST:PORT", address);
  }
  if (has_keys_or_waiver || IsLocal(address)) return;
  throw Error(
      "{}: is not ipc:// or tcp://127.0.0.1, so others could read the pose or forge it; give "
      "--key (see `wayfix keygen`), or --insecure",
      address);
}

AddressClaim::AddressClaim(const std::string& address) {
  // The system itself refuses a second listener on a port, or on an abstract socket.
  if (!address.starts_with(kUnixScheme) || address.starts_with("ipc://@")) return;
  const std::string path = address.substr(kUnixScheme.size());
  if (struct stat status = {}; lstat(path.c_str(), &status) == 0 && !S_ISSOCK(status.st_mode)) {
    throw Error("{}: cannot listen: that is a file, and no socket", address);
  }
  lock_ = open((path + ".lock").c_str(), O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0600);
  if (lock_ < 0) {
    const std::string cause = std::generic_category().message(errno);
    throw Error("{}: cannot listen: {}", address, cause);
  }
  if (flock(lock_, LOCK_EX | LOCK_NB) != 0) {
    close(lock_);
    throw Error("{}: cannot listen: the address is in use; is wayfix serve running?", address);
  }
}

AddressClaim::~AddressClaim() {
  if (lock_ >= 0) close(lock_);
}

}  // namespace wayfix::live

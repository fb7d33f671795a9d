#pragma once

#include <string>

namespace wayfix::live {

/// Where the service takes frames and where it publishes, as ZeroMQ endpoints.
struct Addresses {
  std::string frames;
  std::string output;
};

/// Fills in those that are empty with Unix sockets in a folder that only this user can enter:
/// $XDG_RUNTIME_DIR/wayfix, or /tmp/wayfix-UID. It makes the folder. Throws an Error if that is
/// another user's, or open to others.
Addresses WithDefaults(Addresses addresses);

/// Whether only this computer can reach it: a Unix socket, or a loopback address in numbers.
bool IsLocal(const std::string& address);

/// Throws an Error if the address is not local and `has_keys_or_waiver` is false.
void RequireProtection(const std::string& address, bool has_keys_or_waiver);

/// ZeroMQ replaces whatever has the path of a Unix socket, even a running service's socket. While
/// this lives, no other service can take the address.
class AddressClaim {
 public:
  /// Throws an Error if the address is taken, or is the path of some other file.
  explicit AddressClaim(const std::string& address);
  AddressClaim(const AddressClaim&) = delete;
  AddressClaim& operator=(const AddressClaim&) = delete;
  ~AddressClaim();

 private:
  int lock_ = -1;
};

}  // namespace wayfix::live

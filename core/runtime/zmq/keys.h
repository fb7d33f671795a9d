#pragma once

#include <filesystem>
#include <string>

// The keys of ZeroMQ's CURVE security, each as its 32 bytes. A key's file is one line: its kind
// with the format version, and the key in Z85.

namespace wayfix::live {

struct KeyPair {
  std::string public_key;
  std::string secret_key;
};

/// Makes a pair as NAME.public and NAME.secret, which only its owner can read. Throws an Error if
/// either exists.
void WriteNewKeyPair(const std::string& name);

/// Each throws an Error that names the file if it holds no key of that kind.
std::string ReadPublicKey(const std::filesystem::path& path);
KeyPair ReadSecretKey(const std::filesystem::path& path);

}  // namespace wayfix::live

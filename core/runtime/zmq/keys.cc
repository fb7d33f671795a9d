#include "core/runtime/zmq/keys.h"

#include <zmq.h>

#include <algorithm>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/log/growing_file.h"

namespace wayfix::live {
namespace {

constexpr size_t kKeyBytes = 32;
constexpr size_t kKeyLetters = 40;
constexpr std::string_view kPublicLabel = "wayfix-public-key-1";
constexpr std::string_view kSecretLabel = "wayfix-secret-key-1";

/// Empty unless `letters` are a key in Z85.
std::string DecodeKey(const std::string& letters) {
  std::string key(kKeyBytes, '\0');
  const bool sound = letters.size() == kKeyLetters &&
                     zmq_z85_decode(reinterpret_cast<uint8_t*>(key.data()), letters.c_str());
  return sound ? key : "";
}

std::string ReadKeyLetters(const std::filesystem::path& path, std::string_view label) {
  constexpr size_t kMaxKeyFileBytes = 4096;
  const std::string text = ReadTextFile(path, kMaxKeyFileBytes);
  const std::string_view line = Trim(text);
  if (line.substr(0, line.find_first_of(" \t\n")) != label) {
    throw Error("{}: does not start with {}; name the .{} file that `wayfix keygen` made",
                path.string(), label, label == kPublicLabel ? "public" : "secret");
  }
  std::string letters(Trim(line.substr(label.size())));
  const bool printable = std::ranges::all_of(letters, [](char c) { return c > ' ' && c <= '~'; });
  if (!printable || DecodeKey(letters).empty()) {
    throw Error("{}: is damaged: a key is {} letters of Z85", path.string(), kKeyLetters);
  }
  return letters;
}

void WriteKey(const std::string& path, unsigned permissions, std::string_view label,
              const std::string& letters) {
  GrowingFile file(path, permissions);
  file.Write(fmt::format("{} {}\n", label, letters));
  file.Sync();
}

}  // namespace

void WriteNewKeyPair(const std::string& name) {
  std::string public_letters(kKeyLetters, '\0');
  std::string secret_letters(kKeyLetters, '\0');
  if (zmq_curve_keypair(public_letters.data(), secret_letters.data()) != 0) {
    throw Error("cannot make keys: this ZeroMQ has no CURVE");
  }
  if (std::error_code ignored; std::filesystem::exists(name + ".public", ignored)) {
    throw Error("{}.public: exists already; move it, or name another", name);
  }
  WriteKey(name + ".secret", 0600, kSecretLabel, secret_letters);
  WriteKey(name + ".public", 0644, kPublicLabel, public_letters);
}

std::string ReadPublicKey(const std::filesystem::path& path) {
  return DecodeKey(ReadKeyLetters(path, kPublicLabel));
}

KeyPair ReadSecretKey(const std::filesystem::path& path) {
  const std::string secret_letters = ReadKeyLetters(path, kSecretLabel);
  std::string public_letters(kKeyLetters, '\0');
  if (zmq_curve_public(public_letters.data(), secret_letters.c_str()) != 0) {
    throw Error("{}: cannot be used: this ZeroMQ has no CURVE", path.string());
  }
  return {DecodeKey(public_letters), DecodeKey(secret_letters)};
}

}  // namespace wayfix::live

#include "test/fuzz/target.h"

#include <fstream>
#include <stdexcept>

#include "core/base/bytes.h"
#include "core/base/file.h"
#include "test/support/files.h"

namespace wayfix::fuzz {

void Require(bool holds, const char* promise) {
  if (!holds) throw std::logic_error(fmt::format("broken promise: {}", promise));
}

std::filesystem::path Scratch(const std::filesystem::path& name) {
  static const test::ScratchFolder folder;
  return folder / name;
}

std::filesystem::path Store(const std::filesystem::path& name, std::string_view bytes) {
  std::filesystem::path path = Scratch(name);
  // A file that is written over would be flushed to the disk.
  if (!std::filesystem::remove(path)) std::filesystem::create_directories(path.parent_path());
  std::ofstream file(path, std::ios::binary);
  Require(static_cast<bool>(file << bytes << std::flush), "the scratch folder can be written");
  return path;
}

std::string FixtureBytes(const std::filesystem::path& relative_path) {
  return ReadFile(test::Fixture(relative_path), size_t{1} << 20);
}

size_t TakeChoice(std::string_view& input, size_t count) {
  ByteReader bytes(input);
  const size_t choice = bytes.Read<uint8_t>() % count;
  input = bytes.rest();
  return choice;
}

std::string JoinPieces(const std::vector<std::string>& pieces) {
  std::string input;
  for (const std::string& piece : pieces) {
    AppendBytes(input, static_cast<uint16_t>(piece.size()));
    input += piece;
  }
  return input;
}

std::vector<std::string_view> SplitPieces(std::string_view input) {
  std::vector<std::string_view> pieces;
  for (ByteReader bytes(input); bytes.rest().size() >= sizeof(uint16_t);) {
    const size_t size = bytes.Read<uint16_t>();
    pieces.push_back(bytes.Take(std::min(size, bytes.rest().size())));
  }
  return pieces;
}

}  // namespace wayfix::fuzz

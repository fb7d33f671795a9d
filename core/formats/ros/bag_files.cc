#include "core/formats/ros/bag_files.h"

#include <algorithm>
#include <set>

#include "core/base/error.h"
#include "core/base/table.h"
#include "core/formats/yaml/document.h"

namespace wayfix::ros {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kMetadataName = "metadata.yaml";

std::vector<fs::path> FilesOfMetadata(const fs::path& metadata) {
  const yaml::Document document = yaml::ReadDocument(metadata);
  std::vector<fs::path> files;
  while (true) {
    const auto entry = document.find(
        fmt::format("rosbag2_bagfile_information.relative_file_paths.{}", files.size()));
    if (entry == document.end()) break;
    // Early versions put the folder's name first, which is wrong once it has been renamed.
    files.push_back(metadata.parent_path() / fs::path(Printable(entry->second)).filename());
    std::error_code ignored;
    if (!fs::is_regular_file(files.back(), ignored)) {
      throw Error("{}: is missing, though {} lists it; to go without it, name the other files",
                  files.back().string(), kMetadataName);
    }
  }
  if (files.empty()) {
    throw Error("{}: lists no relative_file_paths; name the bag's files themselves",
                metadata.string());
  }
  return files;
}

std::vector<fs::path> FilesInFolder(const fs::path& folder) {
  const std::set<std::string> extensions{".bag", ".active", ".mcap", ".db3", ".zstd"};
  std::vector<fs::path> files;
  std::error_code failure;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, failure)) {
    const fs::path& path = entry.path();
    // ROS 2 leaves an unpacked copy beside each compressed file that it has played.
    // ROS 1 keeps the original of each bag that it has reindexed or compressed.
    const bool is_copy = (path.extension() == ".zstd" && fs::exists(folder / path.stem())) ||
                         (path.stem().extension() == ".orig" &&
                          fs::exists(folder / path.stem().replace_extension(path.extension())));
    const bool is_hidden = path.filename().string().starts_with('.');
    if (extensions.contains(Lowered(path.extension().string())) && !is_copy && !is_hidden) {
      files.push_back(path);
    }
  }
  if (failure) throw Error("{}: cannot open: {}", folder.string(), failure.message());
  if (files.empty()) {
    throw Error("{}: holds no {}, and no .bag, .mcap or .db3 file", folder.string(), kMetadataName);
  }
  std::ranges::sort(files);
  return files;
}

std::vector<fs::path> FilesOfPath(const fs::path& path, Remarks& remarks) {
  std::error_code ignored;
  if (path.filename() == kMetadataName) return FilesOfMetadata(path);
  if (!fs::is_directory(path, ignored)) return {path};
  // A recorder that is killed leaves none, or an empty one.
  std::error_code missing;
  if (fs::file_size(path / kMetadataName, missing) > 0 && !missing) {
    return FilesOfMetadata(path / kMetadataName);
  }
  std::vector<fs::path> files = FilesInFolder(path);
  remarks.notes.push_back(fmt::format("{} has no {}, so its {} bag files are read as one recording",
                                      path.string(), kMetadataName, files.size()));
  return files;
}

}  // namespace

std::vector<fs::path> ListBagFiles(const std::vector<std::string>& paths, Remarks& remarks) {
  std::vector<fs::path> files;
  std::set<fs::path> seen;
  for (const std::string& path : paths) {
    for (const fs::path& file : FilesOfPath(path, remarks)) {
      std::error_code failure;
      const fs::path canonical = fs::canonical(file, failure);
      if (failure || seen.insert(canonical).second) files.push_back(file);
    }
  }
  return files;
}

}  // namespace wayfix::ros

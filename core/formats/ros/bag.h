#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "core/base/remarks.h"
#include "core/formats/ros/storage.h"
#include "core/formats/ros/unpacked_file.h"

namespace wayfix::ros {

/// Its bytes are valid during the call that gets it.
struct Message {
  const Topic* topic = nullptr;
  /// When it was recorded.
  Time time;
  std::string_view bytes;
};

/// One recording, in any number of ROS 1 bags, MCAP files and ROS 2 databases. Every fault is an
/// Error that names the file. Not thread-safe.
class Bag {
 public:
  /// `paths` are as ListBagFiles() takes them. A file with no index is read through.
  Bag(const std::vector<std::string>& paths, const Storage::Report& report, Remarks& remarks);

  /// The first of its paths, for messages.
  const std::string& name() const { return name_; }
  std::vector<std::filesystem::path> files() const;

  /// Those that have messages, in the order of their names.
  const std::vector<Topic>& topics() const { return topics_; }

  /// Gives `take` the messages of some of topics() in the order in which they were recorded, until
  /// it returns false. It holds only the chunks that overlap in time. An Error that `take` throws
  /// gains the message's file, topic and time.
  void Read(const std::vector<const Topic*>& wanted,
            const std::function<bool(const Message&)>& take,
            const Storage::Report& report = nullptr) const;

 private:
  struct File {
    std::filesystem::path path;
    std::unique_ptr<UnpackedFile> unpacked;
    std::unique_ptr<Storage> storage;
    FileIndex index;
  };
  class Merger;

  static File OpenFile(const std::filesystem::path& path, const Storage::Report& report);

  std::string name_;
  std::vector<File> files_;
  std::vector<Topic> topics_;
};

}  // namespace wayfix::ros

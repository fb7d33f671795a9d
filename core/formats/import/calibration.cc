#include "core/formats/import/calibration.h"

#include <algorithm>
#include <filesystem>
#include <map>

#include "core/base/error.h"
#include "core/base/table.h"
#include "core/formats/import/pose_list.h"
#include "core/formats/yaml/document.h"

namespace wayfix::importer {
namespace {

constexpr double kMaxMountM = 100;

double CalibrationNumber(const yaml::Document& document, const std::string& key) {
  const auto entry = document.find(key);
  if (entry == document.end()) throw Error("{} is missing", key);
  return static_cast<double>(CellNumber(entry->second, ';', key, -kMaxMountM, kMaxMountM));
}

std::array<double, 3> CalibrationVector(const yaml::Document& document, const std::string& key) {
  return {CalibrationNumber(document, key + ".x"), CalibrationNumber(document, key + ".y"),
          CalibrationNumber(document, key + ".z")};
}

Eigen::Isometry3d ApolloExtrinsics(const yaml::Document& document) {
  const auto [x, y, z] = CalibrationVector(document, "transform.rotation");
  const std::optional<Eigen::Isometry3d> transform =
      RigidTransform(CalibrationVector(document, "transform.translation"),
                     {x, y, z, CalibrationNumber(document, "transform.rotation.w")});
  if (!transform) throw Error("transform.rotation is not a unit quaternion");
  return *transform;
}

Eigen::Isometry3d KittiCameraMount(const std::string& row) {
  std::vector<double> values;
  for (const std::string& cell : SplitNumbers(row)) {
    values.push_back(static_cast<double>(CellNumber(cell, ',', "Tr", -kMaxMountM, kMaxMountM)));
  }
  const std::optional<Eigen::Isometry3d> transform = TransformOfRows(values);
  if (!transform) throw Error("Tr is not the 12 values of a rigid transform");
  return *transform;
}

class CalibrationReader {
 public:
  /// Returns whether the file states anything. KITTI's calib.txt is YAML too.
  bool Read(const std::filesystem::path& path) {
    const yaml::Document document = yaml::ReadDocument(path);
    const size_t stated_before = file_by_key_.size();
    const auto has = [&](const std::string& key) {
      const auto entry = document.lower_bound(key);
      const bool found =
          entry != document.end() && (entry->first == key || entry->first.starts_with(key + "."));
      if (found && !file_by_key_.try_emplace(key, path).second) {
        throw Error("it states {}, and so does {}; name only the files of this LiDAR", key,
                    file_by_key_.at(key).string());
      }
      return found;
    };
    try {
      if (has("transform")) calibration_.T_imu_lidar = ApolloExtrinsics(document);
      if (has("vehicle.parameters.height")) {
        calibration_.lidar_height_m = CalibrationNumber(document, "vehicle.parameters.height");
      }
      if (has("leverarm.primary")) {
        calibration_.antenna_m.emplace(
            CalibrationVector(document, "leverarm.primary.offset").data());
      }
      if (has("tr") && document.contains("tr")) {
        calibration_.T_camera_lidar = KittiCameraMount(document.at("tr"));
      }
    } catch (const Error& error) {
      throw Error("{}: {}", path.string(), error.what());
    }
    return file_by_key_.size() > stated_before;
  }

  const Calibration& calibration() const { return calibration_; }

 private:
  Calibration calibration_;
  std::map<std::string, std::filesystem::path> file_by_key_;
};

std::vector<std::filesystem::path> CalibrationFiles(const std::filesystem::path& path) {
  std::error_code ignored;
  if (!std::filesystem::is_directory(path, ignored)) return {path};
  std::vector<std::filesystem::path> files;
  for (const auto& entry : std::filesystem::directory_iterator(path, ignored)) {
    const std::string extension = Lowered(entry.path().extension().string());
    const bool is_hidden = entry.path().filename().string().starts_with('.');
    if ((extension == ".yaml" || extension == ".yml") && !is_hidden) files.push_back(entry.path());
  }
  std::ranges::sort(files);
  return files;
}

}  // namespace

Calibration ReadCalibration(const std::vector<std::string>& paths) {
  CalibrationReader reader;
  for (const std::string& path : paths) {
    bool states_any = false;
    for (const std::filesystem::path& file : CalibrationFiles(path)) {
      states_any = reader.Read(file) || states_any;
    }
    if (!states_any) {
      throw Error(
          "{}: has none of Apollo's transform, vehicle.parameters.height and "
          "leverarm.primary, nor KITTI's Tr",
          path);
    }
  }
  return reader.calibration();
}

}  // namespace wayfix::importer

#include "core/formats/import/registered_scans.h"

#include <algorithm>
#include <utility>

#include "core/base/error.h"
#include "core/base/quantile.h"
#include "core/formats/pcd/pcd.h"

namespace wayfix::importer {

ScanReader::ScanReader(const PcdSource& source, const std::vector<PcdFile>& files,
                       std::vector<LocalPose> poses, Remarks& remarks)
    : intensity_field_(source.clouds.intensity_field), poses_(std::move(poses)) {
  std::ranges::stable_sort(poses_, {}, &LocalPose::time);
  is_in_world_ =
      source.points_in.empty() ? LieAroundTheirPoses(files) : source.points_in == "world";
  if (is_in_world_ && poses_.empty())
    throw Error("{}: --points-in world needs --poses", source.path);
  if (is_in_world_ && source.points_in.empty()) {
    remarks.notes.emplace_back(
        "the points lie around their poses, so they are taken to be in the world's frame; if not, "
        "give --points-in sensor");
  }
}

const LocalPose* ScanReader::PoseOf(const PcdFile& file) const {
  constexpr Duration kRounding = std::chrono::milliseconds(2);
  if (!file.stamp) return nullptr;
  const auto pose = std::ranges::lower_bound(poses_, *file.stamp - kRounding, {}, &LocalPose::time);
  return pose != poses_.end() && pose->time <= *file.stamp + kRounding ? &*pose : nullptr;
}

/// It asks the cloud that is furthest from the world's origin.
bool ScanReader::LieAroundTheirPoses(const std::vector<PcdFile>& files) const {
  constexpr double kTellingM = 25;
  const auto distance_m = [this](const PcdFile& file) {
    const LocalPose* pose = PoseOf(file);
    return pose != nullptr ? pose->position_m.norm() : 0;
  };
  const auto furthest = std::ranges::max_element(files, {}, distance_m);
  if (furthest == files.end() || distance_m(*furthest) < kTellingM) return false;
  const Eigen::Vector3d& place_m = PoseOf(*furthest)->position_m;
  try {
    const cloud::Points points =
        cloud::ReadPcd(furthest->path, intensity_field_, {place_m.x(), place_m.y(), place_m.z()});
    if (points.x_m.empty()) return false;
    const Eigen::Vector3d middle_m(MedianOf(points.x_m), MedianOf(points.y_m),
                                   MedianOf(points.z_m));
    return middle_m.norm() < std::min(kTellingM, (middle_m + place_m).norm() / 2);
  } catch (const Error&) {
    // They are far from it, or the import will name the fault.
    return false;
  }
}

cloud::Points ScanReader::Read(const PcdFile& file) const {
  if (!is_in_world_) return cloud::ReadPcd(file.path, intensity_field_);
  const LocalPose* pose = PoseOf(file);
  if (pose == nullptr)
    throw Error("{}: its points are in the world's frame, and no pose is of its time",
                file.path.string());
  const Eigen::Vector3d& place_m = pose->position_m;
  cloud::Points points =
      cloud::ReadPcd(file.path, intensity_field_, {place_m.x(), place_m.y(), place_m.z()});
  const Eigen::Matrix3f lidar_from_world =
      pose->rotation.conjugate().toRotationMatrix().cast<float>();
  for (size_t i = 0; i < points.x_m.size(); ++i) {
    const Eigen::Vector3f point_m =
        lidar_from_world * Eigen::Vector3f(points.x_m[i], points.y_m[i], points.z_m[i]);
    points.x_m[i] = point_m.x();
    points.y_m[i] = point_m.y();
    points.z_m[i] = point_m.z();
  }
  return points;
}

}  // namespace wayfix::importer

#include "tools/wayfix/map_import_pcd.h"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <cmath>

#include "core/base/table.h"
#include "core/formats/import/world_frame.h"
#include "core/formats/pcd/dialect.h"
#include "core/formats/pcd/pcd.h"
#include "core/geo/angle.h"
#include "core/log/configuration.h"
#include "core/mapping/cloud_builder.h"
#include "core/mapping/cloud_levelling.h"
#include "tools/wayfix/output/import_remarks.h"
#include "tools/wayfix/output/map_summary.h"
#include "tools/wayfix/output/progress.h"

namespace wayfix::cli {
namespace {

std::vector<std::filesystem::path> ListClouds(const std::vector<std::string>& sources) {
  std::vector<std::filesystem::path> files;
  for (const std::string& source : sources) {
    const size_t before = files.size();
    std::error_code no_folder;
    for (const auto& entry : std::filesystem::directory_iterator(source, no_folder)) {
      const bool is_hidden = entry.path().filename().string().starts_with('.');
      if (!is_hidden && Lowered(entry.path().extension().string()) == ".pcd")
        files.push_back(entry.path());
    }
    if (no_folder) files.emplace_back(source);
    if (files.size() == before) throw Error("{}: has no .pcd files", source);
    std::sort(files.begin() + static_cast<ptrdiff_t>(before), files.end());
  }
  // LIO-SAM saves these beside its cloud, and they would be poles along the road.
  std::erase_if(files, [&](const std::filesystem::path& file) {
    return files.size() > 2 &&
           (file.filename() == "trajectory.pcd" || file.filename() == "transformations.pcd");
  });
  return files;
}

class MergedCloud {
 public:
  MergedCloud(const MapImportPcdArguments& arguments, std::filesystem::path scratch)
      : arguments_(arguments),
        files_(ListClouds(arguments.sources)),
        scratch_(std::move(scratch)) {}

  /// Calls `take(point_m, intensity)` for each finite point.
  template <typename Take>
  void Read(const std::string& stage, const Take& take) {
    constexpr double kFurthestM = 2e7;
    Progress progress(stage);
    for (size_t file = 0; file < files_.size(); ++file) {
      cloud::ReadLargePcd(
          files_[file], arguments_.clouds.intensity_field, scratch_,
          [&](const cloud::Columns& part) {
            if (!part.x_m.empty()) intensity_field_ = part.intensity_field;
            for (size_t index = 0; index < part.x_m.size(); ++index) {
              const Eigen::Vector3d point_m(part.x_m[index], part.y_m[index], part.z_m[index]);
              if (point_m.norm() < kFurthestM)
                take(point_m, static_cast<float>(Bounded(part.intensity[index], 0.0, 1e12)));
            }
            progress.Update(1.0 * file / files_.size());
          });
    }
  }

  const std::string& intensity_field() const { return intensity_field_; }

 private:
  const MapImportPcdArguments& arguments_;
  std::vector<std::filesystem::path> files_;
  std::filesystem::path scratch_;
  std::string intensity_field_;
};

/// What a first pass over the cloud finds.
struct CloudLook {
  Eigen::Quaterniond levelling = Eigen::Quaterniond::Identity();
  double intensity_full_scale = 0;
};

CloudLook LookAt(MergedCloud& cloud, const MapImportPcdArguments& arguments) {
  // A smaller lean cannot be told from that of the walls themselves.
  constexpr double kLeastTiltRad = Radians(1);
  constexpr size_t kMostIntensities = 200'000;
  CloudLeveller leveller;
  cloud::Points sample;
  size_t stride = 1;
  size_t seen = 0;
  cloud.Read("looking at the cloud", [&](const Eigen::Vector3d& point_m, float intensity) {
    leveller.Add(point_m);
    if (seen++ % stride == 0) sample.intensity.push_back(intensity);
    if (sample.intensity.size() == kMostIntensities) {
      std::erase_if(sample.intensity,
                    [index = 0](float /*intensity*/) mutable { return index++ % 2 == 1; });
      stride *= 2;
    }
  });
  if (seen == 0)
    throw Error("{}: has no finite point, so there is nothing to map", arguments.sources.front());
  sample.x_m = sample.y_m = sample.z_m = sample.intensity;
  sample.intensity_field = cloud.intensity_field();
  cloud::DialectLearner learner(arguments.clouds);
  learner.Add(sample, Time());
  Remarks remarks;
  CloudLook look{.intensity_full_scale = learner.Finish(remarks).intensity_full_scale};
  std::erase_if(remarks.notes,
                [](const std::string& note) { return !note.starts_with("intensity"); });
  PrintRemarks(remarks);

  const std::optional<Eigen::Vector3d> up = leveller.Up();
  if (!up)
    throw Error("{}: shows no surfaces; is it in metres, with its points at most 0.4 m apart?",
                arguments.sources.front());
  const Eigen::Vector3d axis = up->cross(Eigen::Vector3d::UnitZ());
  const double tilt_rad = std::atan2(axis.norm(), up->z());
  // A cloud in a grid is level by how it was made.
  if (tilt_rad < kLeastTiltRad || arguments.keep_tilt || !arguments.world.utm_zone.empty() ||
      !arguments.world.mgrs.empty())
    return look;
  look.levelling = Eigen::AngleAxisd(tilt_rad, axis.normalized());
  const Eigen::Quaterniond& turn = look.levelling;
  spdlog::info(
      "the cloud leans by {:.1f} degrees, and is turned level about its origin by the quaternion "
      "x, y, z, w = {:.6f}, {:.6f}, {:.6f}, {:.6f}; --keep-tilt leaves it",
      Degrees(tilt_rad), turn.x(), turn.y(), turn.z(), turn.w());
  return look;
}

}  // namespace

void ImportPcdMap(const MapImportPcdArguments& arguments) {
  const Configuration configuration = LoadConfiguration(arguments.config);
  importer::WorldOptions world = arguments.world;
  world.local = !world.is_given();
  const importer::WorldFrame frame = importer::WorldFrame::Stated(world).value();
  {
    MapWriter writer(arguments.map);
    MergedCloud cloud(arguments, writer.scratch());
    const CloudLook look = LookAt(cloud, arguments);
    CloudBuilder builder(writer, configuration.map.ground);
    const Grid grid = frame.grid();
    cloud.Read("sorting the points", [&](const Eigen::Vector3d& point_m, float intensity) {
      builder.Add(frame.InGrid(look.levelling * point_m, grid),
                  std::min(1.0F, intensity / static_cast<float>(look.intensity_full_scale)) *
                      kFullIntensity);
    });
    // No sweeps are at hand to measure it by. This is what a good SLAM leaves.
    constexpr float kBlurM = 0.03F;
    Progress progress("writing the map");
    builder.Finish(grid, {kBlurM, static_cast<float>(world.origin_sigma_m)},
                   [&](double share_done) { progress.Update(share_done); });
  }
  PrintMapSummary(Map(arguments.map), arguments.json);
}

}  // namespace wayfix::cli

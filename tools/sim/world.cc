#include "tools/sim/world.h"

#if __has_include(<embree4/rtcore.h>)
#include <embree4/rtcore.h>
#else
#include <embree3/rtcore.h>
#endif

#include <cmath>
#include <numeric>

#include "core/base/error.h"
#include "tools/sim/scenery.h"

namespace wayfix::sim {
namespace {

void Intersect(RTCScene scene, int count, RTCRayHit16& rays) {
  alignas(64) std::array<int, World::kFanRays> valid = {};
  std::fill_n(valid.begin(), count, -1);
#if RTC_VERSION_MAJOR >= 4
  rtcIntersect16(valid.data(), scene, &rays);
#else
  RTCIntersectContext context;
  rtcInitIntersectContext(&context);
  context.flags = RTC_INTERSECT_CONTEXT_FLAG_COHERENT;
  rtcIntersect16(valid.data(), scene, &context, &rays);
#endif
}

RTCRayHit16 MakeRays(const Eigen::Vector3f& origin_m, const World::Fan& directions, float range_m) {
  RTCRayHit16 rays = {};
  for (int ray = 0; ray < World::kFanRays; ++ray) {
    rays.ray.org_x[ray] = origin_m.x();
    rays.ray.org_y[ray] = origin_m.y();
    rays.ray.org_z[ray] = origin_m.z();
    rays.ray.dir_x[ray] = directions[ray].x();
    rays.ray.dir_y[ray] = directions[ray].y();
    rays.ray.dir_z[ray] = directions[ray].z();
    rays.ray.tfar[ray] = range_m;
    rays.ray.mask[ray] = UINT32_MAX;
    rays.hit.geomID[ray] = RTC_INVALID_GEOMETRY_ID;
  }
  return rays;
}

}  // namespace

World::World(const Scene& scene, const Road& road, uint64_t seed, bool later)
    : scene_(scene), seed_(seed), mesh_(BuildScenery(scene, seed, later)) {
  RTCDevice device = rtcNewDevice("threads=1");
  if (device == nullptr) throw Error("Embree cannot run on this CPU");
  device_.reset(device, rtcReleaseDevice);
  rays_.reset(rtcNewScene(device), rtcReleaseScene);

  const size_t count = mesh_.triangles().size();
  RTCGeometry geometry = rtcNewGeometry(device, RTC_GEOMETRY_TYPE_TRIANGLE);
  auto* vertex = static_cast<float*>(rtcSetNewGeometryBuffer(
      geometry, RTC_BUFFER_TYPE_VERTEX, 0, RTC_FORMAT_FLOAT3, 3 * sizeof(float), 3 * count));
  auto* indices = static_cast<uint32_t*>(rtcSetNewGeometryBuffer(
      geometry, RTC_BUFFER_TYPE_INDEX, 0, RTC_FORMAT_UINT3, 3 * sizeof(uint32_t), count));
  std::iota(indices, indices + 3 * count, 0);
  for (const Mesh::Triangle& triangle : mesh_.triangles()) {
    for (const Eigen::Vector3f& corner : triangle.corners) {
      for (const double coordinate : road.At(corner.x(), corner.y(), corner.z())) {
        *vertex++ = static_cast<float>(coordinate);
      }
    }
  }
  rtcCommitGeometry(geometry);
  rtcAttachGeometry(rays_.get(), geometry);
  rtcReleaseGeometry(geometry);
  rtcCommitScene(rays_.get());
}

std::array<Echo, World::kFanRays> World::Cast(const Eigen::Vector3f& origin_m,
                                              const Fan& directions, float max_range_m) const {
  RTCRayHit16 rays = MakeRays(origin_m, directions, max_range_m);
  Intersect(rays_.get(), kFanRays, rays);
  std::array<Echo, kFanRays> echoes;
  for (int ray = 0; ray < kFanRays; ++ray) {
    echoes[ray].range_m = INFINITY;
    if (rays.hit.geomID[ray] == RTC_INVALID_GEOMETRY_ID) continue;
    const auto& [corners, surface] = mesh_.triangles()[rays.hit.primID[ray]];
    const Eigen::Vector3f place_m = corners[0] + rays.hit.u[ray] * (corners[1] - corners[0]) +
                                    rays.hit.v[ray] * (corners[2] - corners[0]);
    const Eigen::Vector3f normal(rays.hit.Ng_x[ray], rays.hit.Ng_y[ray], rays.hit.Ng_z[ray]);
    // A grazing ray comes back weaker, so a spot looks different from another lane.
    const float facing = std::abs(normal.dot(directions[ray])) / normal.norm();
    const double brightness = Reflectivity(surface, place_m, scene_, seed_) * (0.7 + 0.5 * facing);
    echoes[ray] = {rays.ray.tfar[ray], static_cast<float>(brightness)};
  }
  return echoes;
}

float World::Distance(const Eigen::Vector3d& origin_m, const Eigen::Vector3d& direction) const {
  Fan directions;
  directions.fill(direction.cast<float>());
  RTCRayHit16 rays = MakeRays(origin_m.cast<float>(), directions, INFINITY);
  Intersect(rays_.get(), 1, rays);
  return rays.ray.tfar[0];
}

}  // namespace wayfix::sim

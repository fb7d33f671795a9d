#include "test/core/gnss/drive.h"

#include "test/core/gnss/simulated_sky.h"

namespace wayfix::gnss::simulated {
namespace {

std::vector<Epoch> Record(Receiver receiver, int seconds) {
  std::vector<Epoch> epochs;
  epochs.reserve(seconds);
  for (int second = 0; second < seconds; ++second) epochs.push_back(receiver.Observe(second));
  return epochs;
}

}  // namespace

std::vector<RtkSolution> Drive::Run() const {
  RtkEngine rtk(options);
  for (const Ephemeris& ephemeris : Constellations()) rtk.AddEphemeris(ephemeris);
  rtk.SetBasePosition(BasePosition());
  std::vector<Epoch> rover_epochs = Record(Rover(), seconds);
  std::vector<Epoch> base_epochs = Record(Base(), seconds);
  std::vector<RtkSolution> solutions;
  for (int second = 0; second < seconds; ++second) {
    if (rover) rover(second, rover_epochs[second]);
    if (base) base(second, base_epochs[second]);
    if (engine) engine(second, rtk);
    rtk.AddBaseEpoch(base_epochs[second]);
    solutions.push_back(rtk.Solve(rover_epochs[second], prior ? prior(second) : std::nullopt));
  }
  return solutions;
}

double ErrorM(const RtkSolution& solution) {
  return (solution.position_ecef_m - RoverPosition(ToSeconds(solution.time - kStart))).norm();
}

std::string QualitiesOf(const std::vector<RtkSolution>& solutions) {
  std::string digits;
  for (const RtkSolution& solution : solutions) {
    digits += std::to_string(static_cast<int>(solution.quality));
  }
  return digits;
}

PositionPrior PriorAt(int second, double offset_m, double sigma_m) {
  return {RoverPosition(second) + Eigen::Vector3d(offset_m, 0, 0),
          Square(sigma_m) * Eigen::Matrix3d::Identity()};
}

}  // namespace wayfix::gnss::simulated

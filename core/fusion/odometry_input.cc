#include "core/fusion/odometry_input.h"

#include <utility>

#include "core/geo/earth.h"
#include "core/geo/rotation.h"
#include "core/lidar/odometry/odometry.h"

namespace wayfix {

OdometryInput::OdometryInput(LidarRig rig, const PointOptions& points)
    : rig_(std::move(rig)), points_(points) {}

void OdometryInput::Stop() { odometry_.reset(); }

std::optional<ins::OdometryMeasurement> OdometryInput::Add(const SweepView& sweep, Time stamp,
                                                           const Motion& motion) {
  constexpr double kLongestPauseS = 1;
  const double elapsed_s = ToSeconds(stamp - stamp_);
  if (std::abs(elapsed_s) > kLongestPauseS) Stop();
  if (odometry_ && elapsed_s <= 0) return std::nullopt;
  Motion next = motion;
  if (odometry_) {
    if (odometry_.use_count() > 1) odometry_ = std::make_shared<Odometry>(*odometry_);
    next.pose.q_enu_body =
        (reckoned_.pose.q_enu_body *
         Exp(elapsed_s / 2 * (reckoned_.angular_rate_body_radps + motion.angular_rate_body_radps)))
            .normalized();
    next.velocity_enu_mps =
        next.pose.q_enu_body * (motion.pose.q_enu_body.conjugate() * motion.velocity_enu_mps);
    next.pose.position =
        Displace(reckoned_.pose.position,
                 elapsed_s / 2 * (reckoned_.velocity_enu_mps + next.velocity_enu_mps));
  } else {
    odometry_ = std::make_shared<Odometry>(rig_, points_);
    ++frame_;
  }
  stamp_ = stamp;
  reckoned_ = next;
  const OdometryStep step = odometry_->Add(sweep, stamp, next);
  return ins::OdometryMeasurement{frame_, step.pose, step.blind};
}

}  // namespace wayfix

// The IMU's units and axes, against gravity and against the other channels' motion.

#include <fmt/format.h>

#include <Eigen/LU>
#include <cmath>

#include "core/geo/angle.h"
#include "tools/check/alignment.h"
#include "tools/check/checks.h"
#include "tools/check/repair.h"

namespace wayfix::check {
namespace {

/// One signal of a witness whose clock is known, beside the IMU's triad.
struct Testimony {
  Channel channel;
  Triad triad;
  int axis;
  Comparison comparison;
};

std::vector<Testimony> GatherTestimony(const Inquiry& inquiry) {
  constexpr double kMinSpans = 6;
  std::vector<Testimony> all;
  for (const Channel channel : kChannels) {
    const std::optional<double> offset_s = inquiry.matched_offsets_s[channel];
    if (!offset_s) continue;
    for (const Triad triad : {kTurn, kForce}) {
      for (int axis = 0; axis < 3; ++axis) {
        const Comparison comparison =
            Compare(*inquiry.witnesses[channel], triad, axis, *inquiry.witnesses[kImu], *offset_s);
        if (comparison.is_lively && comparison.spans >= kMinSpans) {
          all.push_back({channel, triad, axis, comparison});
        }
      }
    }
  }
  return all;
}

bool IsWithinFactor(double value, double expected, double factor) {
  return value > expected / factor && value < expected * factor;
}

/// The sizes of a triad's means over spans of a second, or less in a shorter log.
std::vector<double> SizesOf(const std::array<Signal, 3>& triad) {
  const double duration_s = triad[0].end_s() - triad[0].begin_s();
  const double span_s = std::min(1.0, duration_s / 4);
  std::vector<double> sizes;
  for (int i = 1; i + 1 < duration_s / span_s; ++i) {
    const double time_s = triad[0].begin_s() + i * span_s;
    const double size = std::hypot(triad[0].Mean(time_s, span_s), triad[1].Mean(time_s, span_s),
                                   triad[2].Mean(time_s, span_s));
    if (std::isfinite(size)) sizes.push_back(size);
  }
  return sizes;
}

/// The gyroscopes' readings over the true rates.
struct GyroScale {
  double ratio = 1;
  std::string evidence;
  bool is_measured = false;
};

/// With no motion to compare, degrees still show as rates that no vehicle keeps up.
std::optional<GyroScale> GuessGyroScale(const Inquiry& inquiry) {
  constexpr double kWildRadps = 3;
  // Over the bias of the cheapest gyroscope.
  constexpr double kWildAtRestRadps = 0.2;
  constexpr double kAtRestRadps = 0.02;
  const std::array<Signal, 3>& turn = inquiry.witnesses[kImu]->inertial[kTurn];
  const std::vector<double> sizes = SizesOf(turn);
  const double high = Quantile(sizes, 0.97);
  if (high > kWildRadps) {
    return GyroScale{Degrees(1), fmt::format("they read {:.3g} rad/s for seconds on end", high)};
  }
  for (const Channel channel : {kLidar, kReference}) {
    if (!inquiry.witnesses[channel]) continue;
    const std::array<Signal, 3>& seen = inquiry.witnesses[channel]->inertial[kTurn];
    const double seen_s = seen[2].end_s() - seen[2].begin_s();
    const bool covers =
        seen[2].begin_s() < turn[2].begin_s() + 1 && seen[2].end_s() > turn[2].end_s() - 1;
    if (!covers || seen_s < 1 || seen_s > kMaxSeriesSpanS) continue;
    const bool goes_straight = Quantile(SizesOf({seen[2], seen[2], seen[2]}), 1) < kAtRestRadps;
    if (goes_straight && Median(sizes) > kWildAtRestRadps) {
      return GyroScale{Degrees(1),
                       fmt::format("they read {:.3g} rad/s while the {} channel shows no turn",
                                   Median(sizes), Name(channel))};
    }
  }
  return std::nullopt;
}

std::optional<GyroScale> FindGyroScale(const Inquiry& inquiry, const std::vector<Testimony>& all) {
  // With this much explained, noise on either side moves the ratio by at most 12 %.
  double best_explained = 0.8;
  std::optional<GyroScale> scale;
  for (const auto& [channel, triad, axis, comparison] : all) {
    const int imu_axis = comparison.BestAxis();
    if (triad != kTurn || comparison.Explained(imu_axis) < best_explained) continue;
    best_explained = comparison.Explained(imu_axis);
    const double ratio =
        std::sqrt(comparison.covariance(imu_axis, imu_axis) / comparison.covariance(3, 3));
    scale = {
        ratio,
        fmt::format("they read {:.3g} times the turns in the {} channel", ratio, Name(channel)),
        true};
  }
  return scale ? scale : GuessGyroScale(inquiry);
}

Change ScaleChange(const std::string& option, double ratio) {
  return {option, fmt::format("{:.7g}", 1 / ratio)};
}

/// Returns the readings over the true force, or nothing if gravity is missing from them.
std::optional<double> CheckAccelUnit(Inquiry& inquiry, const std::optional<GyroScale>& gyro) {
  // Hard braking for the whole of a short log adds an eighth.
  constexpr double kSoundFactor = 1.25;
  constexpr double kUnitFactor = 1.08;
  const double period_s = inquiry.survey.channels[kImu].period_s;
  const double mean = MeanForce(inquiry.survey).norm();
  const double ratio = mean / kGravityMps2;
  if (IsWithinFactor(ratio, 1, kSoundFactor)) {
    inquiry.Pass("accel_units");
    return 1;
  }
  // Gravity outweighs all that a vehicle does, so with it the force hardly changes.
  const std::vector<double> sizes = SizesOf(inquiry.witnesses[kImu]->inertial[kForce]);
  const bool is_steady = IsWithinFactor(Quantile(sizes, 0.1), mean, kUnitFactor) &&
                         IsWithinFactor(Quantile(sizes, 0.9), mean, kUnitFactor);
  const bool is_in_g = is_steady && IsWithinFactor(mean, 1, kUnitFactor);
  const bool is_per_step = is_steady && IsWithinFactor(ratio, period_s, kUnitFactor);
  const std::string evidence =
      fmt::format("the accelerometers read {:.3g} on average, not 9.8", mean);
  // At about 10 Hz the two look alike, and the gyroscopes decide.
  const bool gyro_has_rates = gyro && !IsWithinFactor(gyro->ratio, period_s, 1.5);
  const bool is_nearer_g = std::abs(mean - 1) < std::abs(ratio / period_s - 1);
  if (is_per_step && (!is_in_g || (gyro ? !gyro_has_rates : !is_nearer_g))) {
    inquiry.Add({"imu_increments",
                 Severity::kFatal,
                 kImu,
                 fmt::format("{}: that is the change of velocity in one step of {:.4g} s", evidence,
                             period_s),
                 "Divide the readings by the step.",
                 {ScaleChange("--accel-scale", period_s)}});
    return period_s;
  }
  if (is_in_g) {
    inquiry.Add({"accel_in_g",
                 Severity::kFatal,
                 kImu,
                 evidence + ": they are in g",
                 "Convert them to m/s^2.",
                 {ScaleChange("--accel-scale", 1 / kGravityMps2)}});
    return 1 / kGravityMps2;
  }
  // No vehicle keeps up a third of gravity.
  if (ratio > 1.0 / 3) {
    inquiry.Add({"accel_scale",
                 Severity::kFatal,
                 kImu,
                 evidence,
                 "Convert them to m/s^2 by the data sheet's factor. This one is only measured.",
                 {ScaleChange("--accel-scale", ratio)}});
    return ratio;
  }
  inquiry.Add({"gravity_removed",
               Severity::kFatal,
               kImu,
               evidence + ": gravity was taken out",
               "Import the driver's raw acceleration, in which gravity shows the tilt. Failing "
               "that, put it back as on a level road: the pose then drifts faster between "
               "measurements.",
               {{"--add-gravity"}}});
  return std::nullopt;
}

/// Returns the readings over the true rates.
double CheckGyroUnit(Inquiry& inquiry, const std::optional<GyroScale>& gyro,
                     bool accel_is_per_step) {
  constexpr double kFactor = 1.5;
  const double period_s = inquiry.survey.channels[kImu].period_s;
  // An IMU gives increments on both triads or on neither.
  if (accel_is_per_step && (!gyro || IsWithinFactor(gyro->ratio, period_s, kFactor))) {
    Finding& finding = inquiry.report.findings.back();
    finding.evidence += gyro ? "; so do the gyroscopes: " + gyro->evidence
                             : "; the gyroscopes are taken to give radians in one step";
    finding.repair.push_back(ScaleChange("--gyro-scale", period_s));
    if (!gyro) inquiry.Omit("gyro_units", "no other channel shows enough of the same turns");
    return period_s;
  }
  if (!gyro) {
    inquiry.Omit("gyro_units", "no other channel shows enough of the same turns");
    return 1;
  }
  const bool degrees_per_step = IsWithinFactor(gyro->ratio, Degrees(period_s), kFactor);
  if (IsWithinFactor(gyro->ratio, 1, kFactor) && !(accel_is_per_step && degrees_per_step)) {
    inquiry.Pass("gyro_units");
    return 1;
  }
  Finding finding{"gyro_scale", gyro->is_measured ? Severity::kFatal : Severity::kError, kImu,
                  "the gyroscopes are not in rad/s: " + gyro->evidence,
                  "Convert them by the data sheet's factor. This one is only measured."};
  double ratio = gyro->ratio;
  const auto name = [&](const char* code, const char* unit, double exact_ratio) {
    finding.code = code;
    finding.evidence = fmt::format("the gyroscopes are in {}: {}", unit, gyro->evidence);
    finding.remedy = "Convert them to rad/s.";
    ratio = exact_ratio;
  };
  if (IsWithinFactor(ratio, Degrees(1), kFactor)) {
    name("gyro_in_degrees", "degrees a second", Degrees(1));
  } else if (IsWithinFactor(ratio, period_s, kFactor)) {
    name("imu_increments", "radians in one step", period_s);
  } else if (degrees_per_step) {
    name("imu_increments", "degrees in one step", Degrees(period_s));
  }
  finding.repair = {ScaleChange("--gyro-scale", ratio)};
  inquiry.Add(finding);
  return ratio;
}

/// For each triad, row r has 1 or -1 in the column of the stored axis that was seen to measure the
/// body's axis r. Rows that were not seen are zero.
using SeenAxes = std::array<Eigen::Matrix3d, 2>;

SeenAxes FindAxes(const std::vector<Testimony>& all, const std::array<double, 2>& ratios) {
  // An axis must leave this little of the witness's variance, and half of what any other leaves.
  constexpr double kMaxMisfit = 0.35;
  constexpr double kRivalRatio = 2;
  SeenAxes seen{Eigen::Matrix3d::Zero(), Eigen::Matrix3d::Zero()};
  Eigen::Matrix<double, 2, 3> least = Eigen::Matrix<double, 2, 3>::Constant(kMaxMisfit);
  for (const auto& [channel, triad, axis, comparison] : all) {
    const Eigen::Matrix4d& covariance = comparison.covariance;
    std::array<double, 3> misfits{};
    for (int stored = 0; stored < 3; ++stored) {
      const double own = covariance(stored, stored) / (ratios[triad] * ratios[triad]);
      const double shared = std::abs(covariance(stored, 3)) / ratios[triad];
      misfits[stored] = 1 + (own - 2 * shared) / covariance(3, 3);
    }
    const int best = std::ranges::min_element(misfits) - misfits.begin();
    const double rival = std::min(misfits[(best + 1) % 3], misfits[(best + 2) % 3]);
    if (misfits[best] > least(triad, axis) || rival < kRivalRatio * misfits[best]) continue;
    least(triad, axis) = misfits[best];
    seen[triad].row(axis).setZero();
    seen[triad](axis, best) = std::copysign(1.0, covariance(best, 3));
  }
  return seen;
}

/// Fills in the rows that were not seen: as on the other triad, else right-handed, else unchanged.
Eigen::Matrix3d CompleteAxes(const Eigen::Matrix3d& seen, const Eigen::Matrix3d& other_triad) {
  const std::vector<Eigen::Matrix3d> orders = AxisOrders();
  return *std::ranges::max_element(orders, {}, [&](const Eigen::Matrix3d& order) {
    return 1000 * order.cwiseProduct(seen).cwiseMax(0).sum() +
           100 * order.cwiseProduct(other_triad).cwiseMax(0).sum() + 10 * order.determinant() +
           order.trace() + order(1, 1) / 2;
  });
}

void CheckAxes(Inquiry& inquiry, SeenAxes seen, bool has_gravity) {
  if (has_gravity) {
    const Eigen::Vector3d force = MeanForce(inquiry.survey);
    int up = 0;
    force.cwiseAbs().maxCoeff(&up);
    seen[kForce].row(2).setZero();
    seen[kForce](2, up) = std::copysign(1.0, force[up]);
  }
  const Eigen::Matrix3d accel = CompleteAxes(seen[kForce], seen[kTurn]);
  const Eigen::Matrix3d gyro = CompleteAxes(seen[kTurn], accel);
  constexpr std::array<std::array<std::string_view, 3>, 2> kParts{
      {{"pitch", "roll", "yaw"}, {"right", "forward", "up"}}};
  std::vector<std::string_view> unseen;
  for (const Triad triad : {kForce, kTurn}) {
    for (int axis = 0; axis < 3; ++axis) {
      const std::string check = fmt::format("imu_axis.{}", kParts[triad][axis]);
      if (seen[triad].row(axis).isZero()) {
        unseen.push_back(kParts[triad][axis]);
      } else if (seen[triad](axis, axis) == 1) {
        inquiry.Pass(check);
      }
    }
  }
  if (!unseen.empty()) {
    inquiry.Omit("imu_axes", fmt::format("no other channel shows enough of the same motion in: {}",
                                         fmt::join(unseen, ", ")));
  }
  if (accel.trace() == 3 && gyro.trace() == 3) return;

  // Fixes alone cannot tell an IMU that faces backward from a drive in reverse.
  const bool may_reverse = accel == gyro && accel.diagonal() == Eigen::Vector3d(-1, -1, 1);
  const bool is_mirrored = accel.determinant() < 0 || gyro.determinant() < 0;
  Finding finding{"imu_axes", may_reverse ? Severity::kError : Severity::kFatal, kImu,
                  fmt::format("the accelerometers' x, y and z point {} and the gyroscopes' {}, not "
                              "right,forward,up{}{}",
                              AxesName(accel), AxesName(gyro),
                              is_mirrored ? "; they are swapped or mirrored" : "",
                              may_reverse ? ", unless the vehicle drove in reverse" : ""),
                  "Reorder the axes."};
  if (!unseen.empty()) {
    finding.remedy += fmt::format(
        " These were not seen, and are a guess to compare with the "
        "data sheet: {}.",
        fmt::join(unseen, ", "));
  }
  if (accel.trace() != 3) finding.repair.push_back({"--accel-axes", AxesName(accel)});
  if (gyro.trace() != 3) finding.repair.push_back({"--gyro-axes", AxesName(gyro)});
  inquiry.Add(finding);
}

}  // namespace

void CheckImu(Inquiry& inquiry) {
  const std::optional<Witness>& imu = inquiry.witnesses[kImu];
  if (!imu || SizesOf(imu->inertial[kForce]).empty()) {
    inquiry.Omit("imu", imu ? "it has too few samples, or under four a second" : "no IMU samples");
    return;
  }
  const std::vector<Testimony> testimony = GatherTestimony(inquiry);
  const std::optional<GyroScale> gyro = FindGyroScale(inquiry, testimony);
  const std::optional<double> accel_ratio = CheckAccelUnit(inquiry, gyro);
  const bool accel_is_per_step =
      accel_ratio != 1 && inquiry.report.findings.back().code == "imu_increments";
  const double gyro_ratio = CheckGyroUnit(inquiry, gyro, accel_is_per_step);
  CheckAxes(inquiry, FindAxes(testimony, {gyro_ratio, accel_ratio.value_or(1)}),
            accel_ratio.has_value());
}

}  // namespace wayfix::check

#include "core/formats/import/csv_import.h"

#include <algorithm>

#include "core/base/error.h"
#include "core/base/output_path.h"
#include "core/formats/csv/position_reader.h"
#include "core/formats/csv/sensor_reader.h"
#include "core/formats/import/source_name.h"
#include "core/geo/convert.h"
#include "core/log/log_writer.h"

namespace wayfix::csv {
namespace {

v1::LogHeader HeaderOf(const Source& source) {
  v1::LogHeader header;
  header.set_source("CSV file " + NameForHeader(source.imu));
  v1::Rig& rig = *header.mutable_rig();
  rig.mutable_imu()->set_grade(source.imu_grade == "tactical" ? v1::ImuModel::TACTICAL
                                                              : v1::ImuModel::CONSUMER);
  *rig.mutable_antenna_position_m() = ToProto(Eigen::Vector3d(source.lever_arm_m.data()));
  *rig.mutable_wheel_position_m() = ToProto(Eigen::Vector3d(source.wheel_position_m.data()));
  rig.set_antenna_heading_deg(source.antenna_heading_deg);
  return header;
}

void CheckOverlap(const Source& source, const std::vector<TimedRow>& imu, const std::string& path,
                  Time first, Time last) {
  if (first <= imu.back().time && last >= imu.front().time) return;
  throw Error(
      "{}: starts {:.0f} s from the start of {}, and shares no time with it; check --clock, "
      "--time-unit and --time-offset",
      path, std::abs(ToSeconds(first - imu.front().time)), source.imu);
}

template <typename Message>
Message& StampedAt(Time time, Message* message) {
  message->set_time_ns(ToUnixNanoseconds(time));
  message->set_arrival_time_ns(ToUnixNanoseconds(time));
  return *message;
}

/// The three tables, each in the order of its times.
struct Tables {
  std::vector<TimedRow> imu;
  std::vector<v1::GnssFix> fixes;
  std::vector<TimedRow> wheel;
};

Tables ReadTables(const Source& source, Remarks& remarks) {
  Tables tables;
  std::optional<Time> first_fix;
  if (!source.fixes.path.empty()) {
    tables.fixes = ReadFixes(source.fixes, remarks);
    first_fix = FromUnixNanoseconds(tables.fixes.front().time_ns());
  }
  tables.imu = ReadImu(source, first_fix);
  if (first_fix) {
    CheckOverlap(source, tables.imu, source.fixes.path, *first_fix,
                 FromUnixNanoseconds(tables.fixes.back().time_ns()));
  }
  if (!source.wheel.empty()) {
    tables.wheel = ReadWheelSpeeds(source, first_fix);
    CheckOverlap(source, tables.imu, source.wheel, tables.wheel.front().time,
                 tables.wheel.back().time);
  }
  return tables;
}

}  // namespace

ImportCounts Import(const Source& source, const std::string& log,
                    const std::function<void(double)>& report) {
  RefuseToOverwrite({source.imu, source.fixes.path, source.wheel}, log);
  ImportCounts done;
  const Tables tables = ReadTables(source, done.remarks);
  LogWriter writer(log, HeaderOf(source));
  const auto next_of = [](const std::vector<TimedRow>& rows, size_t index) {
    return index < rows.size() ? rows[index].time : Time::max();
  };
  for (v1::Frame frame;; writer.Write(frame)) {
    const Time imu_time = next_of(tables.imu, done.imu_samples);
    const Time wheel_time = next_of(tables.wheel, done.wheel_speeds);
    // A measurement goes before an IMU sample of the same time, whose estimate may then use it.
    if (done.fixes < tables.fixes.size() &&
        FromUnixNanoseconds(tables.fixes[done.fixes].time_ns()) <= std::min(imu_time, wheel_time)) {
      *frame.mutable_gnss_fix() = tables.fixes[done.fixes++];
    } else if (imu_time < wheel_time) {
      const double* const values = tables.imu[done.imu_samples++].values.data();
      v1::Imu& imu = StampedAt(imu_time, frame.mutable_imu());
      *imu.mutable_specific_force_mps2() = ToProto(Eigen::Vector3d(values));
      *imu.mutable_angular_rate_radps() = ToProto(Eigen::Vector3d(values + 3));
      report(static_cast<double>(done.imu_samples) / static_cast<double>(tables.imu.size()));
    } else if (wheel_time < Time::max()) {
      StampedAt(wheel_time, frame.mutable_wheel_speed())
          .set_speed_mps(tables.wheel[done.wheel_speeds++].values[0]);
    } else {
      break;
    }
  }
  writer.Commit();
  return done;
}

}  // namespace wayfix::csv

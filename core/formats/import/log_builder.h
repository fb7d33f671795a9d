#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "core/formats/import/import.h"
#include "core/formats/import/reference.h"
#include "core/log/log_reader.h"

namespace wayfix::importer {

/// The rig of the log to merge, if there is one, with what the options state.
v1::Rig RigOfOptions(const CommonSource& source);

v1::Transform MountOf(const Eigen::Isometry3d& T_body_lidar);

/// Writes a recording's frames in the order of their arrival, among those of a file of fixes and of
/// a log to merge, and then its reference poses.
class LogBuilder {
 public:
  /// `name` is the recording's, for messages.
  LogBuilder(const CommonSource& source, std::string name, const std::string& log,
             const v1::LogHeader& header, Remarks& remarks);

  /// No frame that is added later arrives before `now`. One that does is taken to arrive late.
  void Add(v1::Frame frame, Time now);
  void AddPose(const LocalPose& body_pose) { reference_.AddPose(body_pose); }

  /// Throws an Error if the parts share no time.
  Counts Commit();

 private:
  struct Span {
    Time first = Time::max();
    Time last = Time::min();

    void Add(Time time);
  };

  void WriteEarliestWaiting();
  void WriteSideFrames(int64_t until_ns);
  void Write(const v1::Frame& frame);
  void CheckOverlap(const Span& other, const std::string& what) const;
  void CheckSweepsArePosed(const Trajectory& trajectory) const;

  const CommonSource& source_;
  std::string name_;
  Remarks& remarks_;
  Reference reference_;

  std::vector<v1::GnssFix> file_fixes_;
  size_t file_fixes_written_ = 0;
  std::optional<LogReader> merged_;
  std::optional<v1::Frame> next_merged_;
  Span own_span_;
  Span merged_span_;

  std::multimap<int64_t, v1::Frame> waiting_;  // By their arrival.
  size_t waiting_points_ = 0;
  int64_t latest_arrival_ns_ = 0;
  std::vector<Time> sweep_times_;
  bool are_deskewed_ = true;
  LogWriter writer_;
  Counts counts_;
};

}  // namespace wayfix::importer

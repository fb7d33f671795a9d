#include "core/formats/gnss/recording.h"

#include <algorithm>
#include <cmath>

#include "core/base/error.h"
#include "core/base/output_path.h"
#include "core/base/text.h"

namespace wayfix::gnss {
namespace {

/// How many records are searched for the first epoch or the station's position. Stations repeat
/// their position at least once a minute.
constexpr size_t kLookAhead = 5000;
/// Two receivers that measure at the same instant may tag it this far apart.
constexpr Duration kTagTolerance = std::chrono::milliseconds(25);

template <typename Kind>
const Kind* FindFirst(GnssFile& file) {
  for (size_t ahead = 0; ahead < kLookAhead && file.Peek(ahead) != nullptr; ++ahead) {
    if (const auto* found = std::get_if<Kind>(file.Peek(ahead))) return found;
  }
  return nullptr;
}

GpsTime FirstEpochOf(GnssFile& file) {
  if (const auto* epoch = FindFirst<Epoch>(file)) return epoch->time;
  std::string_view remedy = "a navigation file goes to --nav";
  if (file.format() == GnssFormat::kUbx) remedy = "have the receiver send RXM-RAWX";
  if (file.format() == GnssFormat::kRtcm3) remedy = "RTK needs MSM4 to MSM7, 1002 or 1004";
  throw Error("{}: it holds no observations; {}", file.path().string(), remedy);
}

std::vector<double> NumbersOf(std::string_view text, char separator) {
  std::vector<double> numbers;
  for (const std::string_view part : Split(text, separator)) {
    const std::optional<double> number = ParseNumber(part);
    if (!number) return {};
    numbers.push_back(*number);
  }
  return numbers;
}

GpsTime NoonOf(const std::string& date) {
  std::vector<int> parts;
  for (const double number : NumbersOf(date, '-')) {
    parts.push_back(number == std::floor(number) && number < 1e4 ? static_cast<int>(number) : 0);
  }
  const std::optional<GpsTime> noon =
      parts.size() == 3 ? FromCalendar(parts[0], parts[1], parts[2], 12, 0, 0) : std::nullopt;
  if (!noon) throw Error("--date {}: is not a date from 1980 on, as YYYY-MM-DD", date);
  return *noon;
}

/// A day's file may start with stale ephemerides, so its middle one tells its date.
std::optional<GpsTime> MiddleOf(GnssFile& file) {
  std::vector<GpsTime> times;
  for (size_t ahead = 0; ahead < kLookAhead && file.Peek(ahead) != nullptr; ++ahead) {
    if (const auto* ephemeris = std::get_if<Ephemeris>(file.Peek(ahead))) {
      times.push_back(ToeOf(*ephemeris));
    }
  }
  if (times.empty()) return std::nullopt;
  std::ranges::sort(times);
  return times[times.size() / 2];
}

bool IsOnEarth(const StationPosition& position) {
  return gnss::IsOnEarth(Eigen::Vector3d(position.ecef_m.data()));
}

GpsTime DueTime(const Ephemeris& ephemeris) {
  return ToeOf(ephemeris) - ValidityOf(SatelliteOf(ephemeris).system);
}

}  // namespace

Recording::Recording(const RecordingFiles& files) : rover_(files.rover), base_(files.base) {
  std::vector<GnssFile> navigation(files.navigation.begin(), files.navigation.end());
  SettleDate(files, navigation);
  now_ = FirstEpochOf(rover_);
  FirstEpochOf(base_);
  for (GnssFile& file : navigation) LoadNavigation(file);
  std::ranges::stable_sort(ephemerides_, {}, DueTime);
  std::ranges::reverse(ephemerides_);
  FindBasePosition(files);
  Queue(base_position_);
  if (ionosphere_) Queue(*ionosphere_);
}

void Recording::SettleDate(const RecordingFiles& files, std::vector<GnssFile>& navigation) {
  std::optional<GpsTime> near;
  if (!files.date.empty()) near = NoonOf(files.date);
  for (GnssFile* file : {&rover_, &base_}) {
    if (!near && file->format() != GnssFormat::kRtcm3) near = FirstEpochOf(*file);
  }
  for (GnssFile& file : navigation) {
    if (!near && file.format() != GnssFormat::kRtcm3) near = MiddleOf(file);
  }
  if (near) rover_.SetApproximateTime(*near);
  // The rover's own time is closer than a date, which GLONASS's times of day need.
  const GpsTime start = FirstEpochOf(rover_);
  base_.SetApproximateTime(start);
  for (GnssFile& file : navigation) file.SetApproximateTime(start);
}

void Recording::LoadNavigation(GnssFile& file) {
  const size_t before = ephemerides_.size();
  while (const std::optional<Record> record = file.Next()) {
    if (const auto* ephemeris = std::get_if<Ephemeris>(&*record))
      ephemerides_.push_back(*ephemeris);
    if (const auto* ionosphere = std::get_if<Klobuchar>(&*record)) ionosphere_ = *ionosphere;
    if (file.format() == GnssFormat::kRinex && std::holds_alternative<Epoch>(*record)) break;
  }
  if (ephemerides_.size() == before) {
    throw Error("{}: it holds no ephemerides of GPS, GLONASS, Galileo, BeiDou or QZSS for --nav",
                file.path().string());
  }
}

void Recording::FindBasePosition(const RecordingFiles& files) {
  position_given_ = !files.base_position.empty();
  if (position_given_) {
    const std::vector<double> numbers = NumbersOf(files.base_position, ',');
    if (numbers.size() == 3) base_position_ = {{numbers[0], numbers[1], numbers[2]}};
    if (IsOnEarth(base_position_)) return;
    throw Error("--base-position={}: is not a place on the earth as ECEF X,Y,Z in metres",
                files.base_position);
  }
  const auto* stated = FindFirst<StationPosition>(base_);
  if (stated == nullptr || !IsOnEarth(*stated)) {
    throw Error("{}: it does not say where the base is; give --base-position=X,Y,Z",
                base_.path().string());
  }
  base_position_ = *stated;
}

void Recording::Queue(Record record, bool from_rover) {
  any_ephemeris_ |= std::holds_alternative<Ephemeris>(record);
  queue_.push_back({std::move(record), from_rover, now_});
}

/// Queues what the base and the navigation files have up to `time`.
void Recording::QueueUpTo(GpsTime time) {
  // No base epoch this old can be used, and a day's file has many.
  constexpr Duration kStale = std::chrono::minutes(10);
  for (; !ephemerides_.empty() && DueTime(ephemerides_.back()) <= time; ephemerides_.pop_back()) {
    const Ephemeris& ephemeris = ephemerides_.back();
    any_ephemeris_ = true;
    if (time - ToeOf(ephemeris) <= ValidityOf(SatelliteOf(ephemeris).system)) Queue(ephemeris);
  }
  for (const Record* next = base_.Peek(); next != nullptr; next = base_.Peek()) {
    const auto* epoch = std::get_if<Epoch>(next);
    if (epoch != nullptr && epoch->time > time + kTagTolerance) return;
    const bool unwanted = epoch != nullptr
                              ? epoch->time < time - kStale
                              : position_given_ && std::holds_alternative<StationPosition>(*next);
    Record record = *base_.Next();
    if (!unwanted) Queue(std::move(record));
  }
}

std::optional<Input> Recording::Next() {
  while (queue_.empty()) {
    std::optional<Record> record = rover_.Next();
    if (!record) {
      if (any_ephemeris_ || !ephemerides_.empty()) return std::nullopt;
      throw Error("{}: there are no ephemerides in it or in the base's file; give --nav FILE",
                  rover_.path().string());
    }
    if (const auto* epoch = std::get_if<Epoch>(&*record)) {
      now_ = std::max(now_, epoch->time);
      QueueUpTo(epoch->time);
    }
    if (!std::holds_alternative<StationPosition>(*record)) Queue(std::move(*record), true);
  }
  Input input = std::move(queue_.front());
  queue_.pop_front();
  return input;
}

std::vector<std::string> Recording::Warnings() const {
  std::vector<std::string> warnings;
  if (!position_given_ && base_.format() == GnssFormat::kRinex) {
    warnings.push_back(fmt::format(
        "{}: the base's position is its header's approximate one, whose error of up to metres "
        "goes into every position; give --base-position=X,Y,Z",
        base_.path().string()));
  }
  for (const GnssFile* file : {&rover_, &base_}) {
    if (file->damaged_frames() == 0) continue;
    warnings.push_back(fmt::format("{}: {} damaged frames were skipped", file->path().string(),
                                   file->damaged_frames()));
  }
  return warnings;
}

void RefuseToOverwrite(const RecordingFiles& files, const std::filesystem::path& output) {
  std::vector<std::filesystem::path> inputs{files.rover, files.base};
  inputs.insert(inputs.end(), files.navigation.begin(), files.navigation.end());
  wayfix::RefuseToOverwrite(inputs, output);
}

}  // namespace wayfix::gnss

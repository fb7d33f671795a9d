#include "core/formats/import/pcd_folder.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <map>

#include <tuple>

#include "core/base/error.h"
#include "core/base/quantile.h"
#include "core/base/table.h"
#include "core/base/text.h"

namespace wayfix::importer {
namespace {

constexpr size_t kNanosecondDigits = 9;

/// A file's name, as the number at its end and what comes before.
struct NumberedName {
  std::string prefix;
  std::optional<long double> number;
  bool has_fraction = false;
  std::filesystem::path path;
  /// The number, if the digits after its point are a count of nanoseconds with no zeros in front.
  std::optional<long double> unpadded;
  size_t fraction_digits = 0;
};

NumberedName ReadName(const std::filesystem::path& path) {
  std::string stem = path.stem();
  // Seconds and nanoseconds, as ROS's tools join them.
  const size_t joint = stem.find_last_not_of("0123456789");
  if (joint != std::string::npos && joint >= kNanosecondDigits && stem[joint] == '_' &&
      stem.size() - joint - 1 == kNanosecondDigits && stem[joint - 1] >= '0' &&
      stem[joint - 1] <= '9') {
    stem[joint] = '.';
  }
  const size_t start =
      std::min(stem.find_first_not_of('.', stem.find_last_not_of("0123456789.") + 1), stem.size());
  const char* const last = stem.data() + stem.size();
  long double number = 0;
  const auto [end, failure] = std::from_chars(stem.data() + start, last, number);
  if (failure != std::errc() || end != last) return {.prefix = stem, .path = path};
  const size_t point = stem.find('.', start);
  NumberedName name{stem.substr(0, start), number, point != std::string::npos, path};
  if (!name.has_fraction) return name;
  name.fraction_digits = stem.size() - point - 1;
  name.unpadded = std::floor(number) + 1e-9L * ParseNumber(stem.substr(point + 1)).value_or(0);
  return name;
}

/// Less for times that are more evenly spaced.
long double Unevenness(const std::vector<NumberedName>& names,
                       std::optional<long double> NumberedName::* reading) {
  std::vector<long double> times(names.size());
  std::ranges::transform(names, times.begin(),
                         [&](const NumberedName& name) { return (name.*reading).value(); });
  std::ranges::sort(times);
  std::vector<long double> steps;
  for (size_t i = 1; i < times.size(); ++i) steps.push_back(times[i] - times[i - 1]);
  const long double usual = MedianOf(steps);
  long double sum = 0;
  for (const long double step : steps) sum += std::abs(step - usual);
  return sum;
}

/// Older versions of ROS 2's pointcloud_to_pcd write 0.011 s as ".11000000", and other tools mean
/// 0.11 s by that. The sweeps' even spacing tells which it is.
void MendUnpaddedNanoseconds(std::vector<NumberedName>& names) {
  const auto [fewest, most] = std::ranges::minmax(names, {}, &NumberedName::fraction_digits);
  const bool is_ambiguous = fewest.fraction_digits > 0 &&
                            fewest.fraction_digits < kNanosecondDigits &&
                            most.fraction_digits == kNanosecondDigits;
  if (!is_ambiguous ||
      Unevenness(names, &NumberedName::unpadded) >= Unevenness(names, &NumberedName::number)) {
    return;
  }
  for (NumberedName& name : names) name.number = name.unpadded;
}

std::vector<NumberedName> ListNames(const std::filesystem::path& path) {
  std::error_code failure;
  if (std::filesystem::is_regular_file(path, failure)) return {ReadName(path)};
  std::vector<NumberedName> names;
  for (const auto& entry : std::filesystem::directory_iterator(path, failure)) {
    const bool is_hidden = entry.path().filename().string().starts_with('.');
    if (Lowered(entry.path().extension().string()) == ".pcd" && !is_hidden) {
      names.push_back(ReadName(entry.path()));
    }
  }
  if (failure) throw Error("{}: cannot open: {}", path.string(), failure.message());
  if (names.empty()) throw Error("{}: holds no .pcd files", path.string());
  MendUnpaddedNanoseconds(names);
  std::ranges::sort(names, {}, [](const NumberedName& name) {
    return std::tie(name.prefix, name.number, name.path);
  });
  return names;
}

/// Empty unless every name is a time: it has a fraction, or is too large for a count.
std::vector<Time> TimesOfNames(const std::vector<NumberedName>& names) {
  constexpr long double kLargestCount = 1e8;
  std::vector<Time> times;
  for (const NumberedName& name : names) {
    const bool is_time = name.number && (name.has_fraction || *name.number > kLargestCount);
    const std::optional<Time> time = is_time ? TimeOfNumber(*name.number) : std::nullopt;
    if (!time) return {};
    times.push_back(*time);
  }
  return times;
}

std::vector<PcdFile> PairByNumber(const PcdSource& source, const std::vector<NumberedName>& names,
                                  const PoseList& poses, Remarks& remarks) {
  std::map<long double, Time> time_by_number;
  for (size_t i = 0; i < poses.poses.size(); ++i) {
    if (!time_by_number.try_emplace(poses.sweep_numbers[i], poses.poses[i].time).second) {
      throw Error("{}: two poses are of sweep {}", source.path, poses.sweep_numbers[i]);
    }
  }
  std::vector<PcdFile> files;
  for (const NumberedName& name : names) {
    const auto time = name.number ? time_by_number.find(*name.number) : time_by_number.end();
    if (time != time_by_number.end()) files.push_back({name.path, time->second});
  }
  if (files.empty()) {
    throw Error("{}: no file has the number of one of Apollo's poses, as {}.pcd would", source.path,
                poses.sweep_numbers.front());
  }
  if (files.size() < names.size() || files.size() < poses.poses.size()) {
    remarks.warnings.push_back(
        fmt::format("{} files and {} poses make only {} pairs; a file with no pose is left out",
                    names.size(), poses.poses.size(), files.size()));
  }
  return files;
}

/// A time for each of `names`, or none at all.
std::vector<Time> FindStamps(const PcdSource& source, const std::vector<NumberedName>& names,
                             const PoseList* poses, Remarks& remarks) {
  std::vector<Time> times;
  if (!source.times.empty()) {
    times = ReadTimeList(source.times);
    if (times.size() == names.size()) return times;
    throw Error("{}: has {} times for {} PCD files", source.times, times.size(), names.size());
  }
  if (source.rate_hz) {
    for (size_t i = 0; i < names.size(); ++i) {
      times.emplace_back(FromSeconds(static_cast<double>(i) / *source.rate_hz));
    }
    return times;
  }
  times = TimesOfNames(names);
  if (!times.empty()) {
    remarks.notes.emplace_back("the files' names give the sweeps' times");
  } else if (poses != nullptr && poses->format == PoseList::Format::kTum &&
             poses->poses.size() == names.size()) {
    for (const LocalPose& pose : poses->poses) times.push_back(pose.time);
    remarks.notes.emplace_back("files and poses are paired in their order");
  }
  return times;
}

std::vector<PcdFile> PairInOrder(const PcdSource& source, const std::vector<NumberedName>& names,
                                 PoseList* poses, Remarks& remarks) {
  const std::vector<Time> stamps = FindStamps(source, names, poses, remarks);
  if (poses != nullptr && poses->format == PoseList::Format::kKitti) {
    if (poses->poses.size() != names.size()) {
      throw Error("{}: has {} PCD files for {} poses, and KITTI's format needs one for each",
                  source.path, names.size(), poses->poses.size());
    }
    if (stamps.empty()) {
      throw Error("{}: KITTI's poses have no times; give --times or --rate", source.path);
    }
    for (size_t i = 0; i < stamps.size(); ++i) poses->poses[i].time = stamps[i];
  }
  std::vector<PcdFile> files(names.size());
  for (size_t i = 0; i < names.size(); ++i) {
    files[i].path = names[i].path;
    if (!stamps.empty()) files[i].stamp = stamps[i];
  }
  return files;
}

}  // namespace

std::vector<PcdFile> ListPcdFiles(const PcdSource& source, PoseList* poses, Remarks& remarks) {
  const std::vector<NumberedName> names = ListNames(source.path);
  const bool is_apollo = poses != nullptr && poses->format == PoseList::Format::kApollo;
  if (is_apollo && (source.rate_hz || !source.times.empty())) {
    throw Error("{}: Apollo's poses give the sweeps' times; leave out --times and --rate",
                source.path);
  }
  std::vector<PcdFile> files = is_apollo ? PairByNumber(source, names, *poses, remarks)
                                         : PairInOrder(source, names, poses, remarks);
  std::ranges::stable_sort(files, {}, &PcdFile::stamp);
  const auto twin = std::ranges::adjacent_find(files, {}, &PcdFile::stamp);
  if (twin != files.end() && twin->stamp) {
    throw Error("{}: has the same time as {}; save the times with all their digits",
                twin->path.string(), (twin + 1)->path.filename().string());
  }
  return files;
}

}  // namespace wayfix::importer

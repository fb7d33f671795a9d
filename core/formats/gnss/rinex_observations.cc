#include "core/formats/gnss/rinex_observations.h"

#include <algorithm>

#include "core/base/error.h"
#include "core/base/text.h"

namespace wayfix::gnss {
namespace {

constexpr size_t kFieldWidth = 16;
constexpr size_t kValueWidth = 14;
constexpr char kPowerFailureFlag = '1';
constexpr char kSlipRecordsFlag = '6';

/// Stores the field at `first` by the letter of its type.
void ReadField(char kind, std::string_view line, size_t first, double divisor, Signal& signal) {
  const double value = RinexNumber(line, first, kValueWidth) / divisor;
  if (value == 0) return;
  // Beyond any measurement, yet within a float.
  const auto small = static_cast<float>(std::clamp(value, -1e9, 1e9));
  if (kind == 'C' || kind == 'P') signal.pseudorange_m = value;
  if (kind == 'D') signal.doppler_hz = small;
  if (kind == 'S') signal.cn0_dbhz = small;
  if (kind != 'L') return;
  signal.phase_cycles = value;
  const int indicator = RinexInteger(line, first + kValueWidth, 1);
  signal.lost_lock = (indicator & 1) != 0;
  signal.half_cycle = (indicator & 2) != 0;
}

/// The satellite's signal with this code among those from `first` on, added if need be.
Signal& SignalOf(Satellite satellite, SignalCode code, size_t first, std::vector<Signal>& signals) {
  for (size_t index = first; index < signals.size(); ++index) {
    if (signals[index].code == code) return signals[index];
  }
  return signals.emplace_back(Signal{satellite, code});
}

/// Version 2 does not say how a phase was tracked. It goes with the code that receivers of its day
/// tracked on that band: the civil one on L1, and the precise one on L2 if that is there.
void ReadVersion2Satellite(Satellite satellite, std::string_view line, const RinexHeader& header,
                           std::vector<Signal>& signals) {
  constexpr char kUnnamed = 'X';
  const bool glonass = satellite.system == System::kGlonass;
  const size_t first = signals.size();
  const auto& types = *header.TypesOf(' ');
  for (size_t index = 0; index < types.size(); ++index) {
    const std::string& name = types[index].name;
    if (name[0] == 'P' || CarrierFrequencyHz(satellite.system, name[1]) == 0) continue;
    const bool coarse = glonass || (name[1] == '1' && satellite.system != System::kGalileo);
    Signal& signal = SignalOf(satellite, {name[1], coarse ? 'C' : kUnnamed}, first, signals);
    ReadField(name[0], line, index * kFieldWidth, 1, signal);
  }
  for (size_t signal_index = first; signal_index < signals.size(); ++signal_index) {
    Signal& signal = signals[signal_index];
    const char band = signal.code.band;
    if (satellite.system == System::kGps && band <= '2' && header.half_wavelength[band - '1']) {
      signal.half_cycle = !signal.half_cycle;
    }
    for (size_t index = 0; index < types.size(); ++index) {
      if (types[index].name[0] != 'P' || types[index].name[1] != band) continue;
      const double range_m = RinexNumber(line, index * kFieldWidth, kValueWidth);
      if (range_m == 0 || (band == '1' && signal.pseudorange_m != 0)) continue;
      signal.pseudorange_m = range_m;
      signal.code.mode = glonass ? 'P' : 'W';
    }
  }
}

}  // namespace

void RinexObservations::Read(std::string_view line, RinexHeader& header,
                             std::vector<Record>& records) {
  if (event_lines_left_ > 0) {
    --event_lines_left_;
    const std::optional<StationPosition> before = header.AntennaPosition();
    header.Read(line);
    const std::optional<StationPosition> after = header.AntennaPosition();
    if (after && after != before) records.emplace_back(*after);
    return;
  }
  if (satellites_left_ == 0) {
    if (!Trim(line).empty()) StartEpoch(line, header);
    return;
  }
  if (header.version >= 300) {
    ReadVersion3(line, header);
  } else if (!ReadVersion2(line, header)) {
    return;
  }
  if (--satellites_left_ > 0 || flag_ == kSlipRecordsFlag) return;

  std::erase_if(epoch_.signals, [](const Signal& signal) { return !IsUsable(signal); });
  for (Signal& signal : epoch_.signals) signal.lost_lock |= flag_ == kPowerFailureFlag;
  records.emplace_back(epoch_);
}

void RinexObservations::StartEpoch(std::string_view line, const RinexHeader& header) {
  const EpochLineLayout layout = EpochLineLayout::Of(header);
  flag_ = Column(line, layout.flag);
  const bool marked = header.version < 300 || line[0] == '>';
  if (!marked || line.size() < layout.flag + 4) throw Error("an epoch should start here");
  if (layout.IsEvent(line)) {
    event_lines_left_ = layout.Count(line);
    return;
  }
  epoch_.time = header.ToGpsTime(RinexTime(line.substr(1, layout.flag - 1)));
  epoch_.signals.clear();
  satellites_left_ = satellite_count_ = layout.Count(line);
  listed_.clear();
  if (header.version < 300) ReadSatelliteList(line);
}

void RinexObservations::ReadSatelliteList(std::string_view line) {
  constexpr size_t kPerLine = 12;
  for (size_t index = 0; index < kPerLine && listed_.size() < satellite_count_; ++index) {
    std::string& name = listed_.emplace_back(Columns(line, 32 + 3 * index, 3));
    if (name.size() < 3) throw Error("the epoch's list of satellites is cut short");
    if (name[0] == ' ') name[0] = 'G';
  }
}

/// Returns whether the line completes a satellite.
bool RinexObservations::ReadVersion2(std::string_view line, const RinexHeader& header) {
  constexpr size_t kLineWidth = 5 * kFieldWidth;
  if (listed_.size() < satellite_count_) {
    ReadSatelliteList(line);
    return false;
  }
  const auto* types = header.TypesOf(' ');
  if (types == nullptr) throw Error("the header lists no observation types");
  // Padding would hide a line that ends inside a number.
  if (line.size() < kLineWidth)
    RinexNumber(line, line.size() / kFieldWidth * kFieldWidth, kValueWidth);
  const size_t end = unwrapped_.size() + kLineWidth;
  unwrapped_.append(line).resize(end, ' ');
  if (end < types->size() * kFieldWidth) return false;

  const std::optional<Satellite> satellite =
      ParseSatellite(listed_[satellite_count_ - satellites_left_]);
  // Version 2 does not define BeiDou's bands, and writers disagree on them.
  if (satellite && satellite->system != System::kBeidou) {
    ReadVersion2Satellite(*satellite, unwrapped_, header, epoch_.signals);
  }
  unwrapped_.clear();
  return true;
}

void RinexObservations::ReadVersion3(std::string_view line, const RinexHeader& header) {
  constexpr size_t kNameWidth = 3;
  if (line.size() < kNameWidth || line[0] < 'A' || line[0] > 'Z') {
    throw Error("a satellite should be here: the epoch lacks {} of its {}", satellites_left_,
                satellite_count_);
  }
  const std::optional<Satellite> satellite = ParseSatellite(line.substr(0, kNameWidth));
  if (!satellite) return;
  const auto* types = header.TypesOf(line[0]);
  if (types == nullptr) throw Error("the header has no observation types for system {}", line[0]);
  const size_t first = epoch_.signals.size();
  for (size_t index = 0; index < types->size(); ++index) {
    const auto& [name, divisor] = (*types)[index];
    Signal& signal = SignalOf(*satellite, {name[1], name[2]}, first, epoch_.signals);
    ReadField(name[0], line, kNameWidth + index * kFieldWidth, divisor, signal);
  }
}

}  // namespace wayfix::gnss

#include "test/core/formats/gnss/recorded_sets.h"

#include <cmath>
#include <numbers>
#include <random>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/formats/gnss/recording.h"
#include "core/geo/earth.h"

namespace wayfix::gnss::recorded {

const std::vector<Set>& Sets() {
  static const std::vector<Set> sets = {
      {.name = "wettzell",
       .rover = "WTZZ00DEU_R_20201770000_01D_30S_MO_120epoch.rnx",
       .base = "WTZR00DEU_R_20201770000_01D_30S_MO_120epoch.rnx",
       .navigation = {"ESBC00DNK_R_20201770000_01D_MN.rnx"},
       .base_position = "4075580.3564,931854.0647,4801568.3345",
       .truth_ecef_m = {{4075579.3724, 931853.4110, 4801569.4045}}},
      {.name = "mat-static-2024",
       .rover = "rover.obs",
       .base = "base.obs",
       .navigation = {"base.nav"},
       .base_position = "-3817681.1213,3562839.4311,3650159.1593",
       .truth_ecef_m = {{-3817681.3807, 3562839.9785, 3650158.3760}}},
      {.name = "gsi-0759-3040",
       .rover = "07590920.05o",
       .base = "30400920.05o",
       .navigation = {"30400920.05n"},
       .base_position = "-3978242.4348,3382841.1715,3649902.7667",
       .truth_ecef_m = {{-3976219.6649, 3382372.5434, 3652513.0562}}},
      {.name = "fujisawa-kin",
       .rover = "SEPT265G.21O",
       .base = "3034265G.21O",
       .navigation = {"SEPT2650.21P"},
       .base_position = "-3959400.631,3385704.533,3667523.111",
       .reference = "reference_consensus.csv"},
      {.name = "hk-klt1",
       .rover = "20210610.klt1.ublox.f9p.obs",
       .base = "hksc1610.obs",
       .navigation = {"hksc1610.nav"},
       .base_position = "-2414266.9197,5386768.9868,2407460.0314",
       .reference = "reference_consensus.csv"},
      {.name = "galway-estate",
       .rover = "rover.obs",
       .base = "base.obs",
       .navigation = {"rover.nav", "base.nav"},
       .base_position = "3774696.5547,-596647.9083,5089485.6511",
       .reference = "reference_nmea.csv"}};
  return sets;
}

const Set& SetNamed(std::string_view name) {
  for (const Set& set : Sets()) {
    if (set.name == name) return set;
  }
  throw Error("there is no set named {}", name);
}

RecordingFiles FilesOf(const Set& set, const std::filesystem::path& root) {
  const std::filesystem::path folder = root / set.name;
  RecordingFiles files{folder / set.rover, folder / set.base, {}, set.base_position};
  for (const std::string& name : set.navigation) files.navigation.push_back(folder / name);
  return files;
}

std::vector<Input> ReadInputs(const RecordingFiles& files) {
  Recording recording(files);
  std::vector<Input> inputs;
  while (std::optional<Input> input = recording.Next()) inputs.push_back(std::move(*input));
  return inputs;
}

Reference::Reference(const Set& set, const std::filesystem::path& root)
    : truth_ecef_m_(set.truth_ecef_m) {
  if (truth_ecef_m_) return;
  const std::string text = ReadTextFile(root / set.name / set.reference, 1 << 24);
  for (const std::string_view line : Split(text, '\n')) {
    const std::vector<std::string_view> fields = Split(line, ',');
    const auto number = [&](size_t index) { return ParseNumber(fields.at(index)).value(); };
    if (!ParseNumber(fields[0])) continue;
    by_second_of_week_[std::llround(number(0))] = {number(1), number(2), number(3)};
  }
}

std::optional<Eigen::Vector3d> Reference::At(GpsTime time) const {
  if (truth_ecef_m_) return Eigen::Vector3d(truth_ecef_m_->data());
  const auto found = by_second_of_week_.find(std::llround(SecondsOfWeek(time)));
  if (found == by_second_of_week_.end()) return std::nullopt;
  return Eigen::Vector3d(found->second.data());
}

PriorSource NoisyReference(const Reference& reference, double offset_m, unsigned seed) {
  constexpr double kSigmaM = 0.1;
  return [&reference, offset_m,
          random = std::mt19937(seed)](GpsTime time) mutable -> std::optional<PositionPrior> {
    const std::optional<Eigen::Vector3d> truth_m = reference.At(time);
    if (!truth_m) return std::nullopt;
    std::normal_distribution<double> noise_m(0, kSigmaM);
    const double bearing_rad = std::uniform_real_distribution(0.0, 2 * std::numbers::pi)(random);
    const Eigen::Vector3d error_enu_m{offset_m * std::sin(bearing_rad) + noise_m(random),
                                      offset_m * std::cos(bearing_rad) + noise_m(random),
                                      noise_m(random)};
    return PositionPrior{ToEcef(Displace(FromEcef(*truth_m), error_enu_m)),
                         Square(kSigmaM) * Eigen::Matrix3d::Identity()};
  };
}

std::vector<RtkSolution> Replay(const std::vector<Input>& inputs, const RtkOptions& options,
                                const PriorSource& prior) {
  RtkEngine engine(options);
  std::vector<RtkSolution> solutions;
  for (const Input& input : inputs) {
    const auto* epoch = input.from_rover ? std::get_if<Epoch>(&input.record) : nullptr;
    const auto predicted = prior && epoch != nullptr ? prior(epoch->time) : std::nullopt;
    if (auto solution = Feed(engine, input, predicted)) solutions.push_back(std::move(*solution));
  }
  return solutions;
}

Score Evaluate(const std::vector<RtkSolution>& solutions, const Reference& reference) {
  Score score;
  double sum_m2 = 0;
  for (const RtkSolution& solution : solutions) {
    const bool fixed = solution.quality == Quality::kFixed;
    ++score.epochs;
    if (fixed) ++score.fixed;
    if (solution.fixed_glonass_ambiguities > 0) ++score.with_glonass;
    const std::optional<Eigen::Vector3d> truth_m = reference.At(solution.time);
    if (!truth_m) continue;
    ++score.referenced;
    if (solution.quality == Quality::kNone) continue;

    const Eigen::Vector3d error_m =
        EnuOffset(FromEcef(*truth_m), FromEcef(solution.position_ecef_m));
    const double horizontal_m = std::hypot(error_m.x(), error_m.y());
    const Eigen::Matrix3d covariance = CovarianceEnu(solution);
    if (horizontal_m > 3 * std::sqrt(covariance(0, 0) + covariance(1, 1))) {
      ++score.beyond_three_sigma;
    }
    if (!fixed) continue;
    ++score.checked;
    if (horizontal_m > 0.15 || std::hypot(horizontal_m, error_m.z()) > 0.3) ++score.wrong;
    sum_m2 += Square(horizontal_m);
  }
  if (score.checked > 0) score.horizontal_rms_m = std::sqrt(sum_m2 / score.checked);
  return score;
}

}  // namespace wayfix::gnss::recorded

#include "core/fusion/gnss_source.h"

#include <algorithm>

#include "core/ins/filter.h"

namespace wayfix {
namespace {

/// Two stamps of one epoch differ by the error of the receiver's clock.
constexpr Duration kSameEpoch = std::chrono::milliseconds(20);

}  // namespace

bool GnssSourceChooser::Admit(const Measurement& fix) {
  const double sigma_m = std::get<ins::AntennaMeasurement>(fix.value).HorizontalSigmaM();
  if (source_ && source_ != fix.sensor()) {
    if (fix.time - newest_ <= handover_ && 2 * sigma_m >= sigma_m_) return false;
    covered_until_ = newest_ + kSameEpoch;
  }
  source_ = fix.sensor();
  newest_ = std::max(newest_, fix.time);
  sigma_m_ = sigma_m;
  return fix.time > covered_until_;
}

}  // namespace wayfix

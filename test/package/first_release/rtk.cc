#include <string>

#include "wayfix/gnss/rtk_engine.h"
#include "wayfix/gnss_io/frames.h"
#include "wayfix/gnss_io/rtcm3.h"
#include "wayfix/gnss_io/ubx.h"

/// Whether the decoders find nothing in noise, and the engine no position in an empty epoch.
bool RtkMakesNothingUp() {
  namespace gnss = wayfix::gnss;
  std::vector<gnss::Record> records;
  gnss::Rtcm3Decoder(gnss::GpsTime()).Feed(std::string(100, 'x'), records);
  gnss::UbxDecoder().Feed(std::string(100, 'x'), records);
  gnss::RtkEngine engine(gnss::RtkOptions{.glonass = false});
  const auto solution = gnss::Feed(engine, gnss::ToFrame({gnss::Epoch(), true, {}}));
  return records.empty() && solution && solution->quality == gnss::Quality::kNone;
}

wayfix_add_module(gnss_io
  SOURCES bits.cc broadcast.cc broadcast_messages.cc frames.cc gnss_file.cc hatanaka.cc input.cc lock_monitor.cc
          position_file.cc recording.cc rinex.cc rinex_header.cc rinex_navigation.cc
          rinex_observations.cc rtcm3.cc rtcm3_ephemerides.cc rtcm3_observations.cc
          stream_decoder.cc subframes.cc ubx.cc
  PUBLIC wayfix::gnss wayfix::proto
  PRIVATE ZLIB::ZLIB)

wayfix_add_module(check
  SOURCES alignment.cc channel.cc check_channels.cc check_clocks.cc check_imu.cc check_mount.cc
          check_places.cc check_reference.cc diagnose.cc lidar_survey.cc map_probe.cc odometry.cc
          patches.cc planes.cc read_log.cc reference_reader.cc refinement.cc repair.cc rewrite.cc
          signal.cc survey.cc witness.cc
  PUBLIC wayfix::gnss wayfix::io
  PRIVATE wayfix::gnss_io wayfix::map wayfix::wire)

wayfix_add_test(cli
  SOURCES recorded_track.cc
  LINK wayfix_cli wayfix_eval wayfix_program wayfix_scenario nlohmann_json::nlohmann_json ZLIB::ZLIB)

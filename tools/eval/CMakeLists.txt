wayfix_add_module(eval
  SOURCES beliefs.cc measurement_reader.cc run.cc score.cc timings.cc trajectory_reader.cc tum.cc
  PUBLIC wayfix::geo
  PRIVATE nlohmann_json::nlohmann_json)

wayfix_add_module(eval SOURCES score.cc trajectory_reader.cc tum.cc PUBLIC wayfix::geo)

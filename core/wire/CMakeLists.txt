wayfix_add_module(wire SOURCES parse.cc PUBLIC wayfix::base protobuf::libprotobuf)

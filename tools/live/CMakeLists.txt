pkg_check_modules(ZeroMq REQUIRED IMPORTED_TARGET GLOBAL libzmq>=4.3)

wayfix_add_module(live
  SOURCES address.cc backlog.cc client.cc filter_one.cc gatekeeper.cc guarded_matcher.cc keys.cc
          packet.cc pipeline.cc priority.cc recorder.cc replay.cc service.cc socket.cc
  PUBLIC wayfix::fusion wayfix::io wayfix::wire Threads::Threads
  PRIVATE PkgConfig::ZeroMq)

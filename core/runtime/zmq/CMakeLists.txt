if(NOT WAYFIX_BUILD_PROGRAM)
  return()
endif()

pkg_check_modules(ZeroMq REQUIRED IMPORTED_TARGET GLOBAL libzmq>=4.3)
wayfix_add_module(zmq PUBLIC wayfix_runtime PRIVATE PkgConfig::ZeroMq)

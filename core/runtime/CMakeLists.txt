add_subdirectory(zmq)

wayfix_add_module(runtime
  PUBLIC wayfix_fusion wayfix_log Threads::Threads
  PRIVATE wayfix_cuda wayfix_simd)

wayfix_add_test(runtime LINK wayfix_scenario wayfix_zmq)

# The same tests under ThreadSanitizer, for tools/dev/check_threads.sh. Only core/runtime shares data
# between threads under locks of its own, so only it and the tests are compiled again.
if(NOT WAYFIX_SANITIZERS)
  get_target_property(runtime wayfix_runtime SOURCES)
  get_target_property(sockets wayfix_zmq SOURCES)
  file(GLOB tests *_test.cc)
  add_executable(runtime_threads_check EXCLUDE_FROM_ALL ${runtime} ${sockets} ${tests})
  target_link_libraries(runtime_threads_check PRIVATE wayfix_cuda wayfix_scenario wayfix_simd
                        wayfix_support GTest::gmock_main PkgConfig::ZeroMq Threads::Threads)
  target_compile_options(runtime_threads_check PRIVATE -fsanitize=thread -O0 -g1)
  target_link_options(runtime_threads_check PRIVATE -fsanitize=thread)
  set_target_properties(runtime_threads_check PROPERTIES EXPORT_COMPILE_COMMANDS OFF UNITY_BUILD ON)
endif()

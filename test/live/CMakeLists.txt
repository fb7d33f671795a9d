file(GLOB tests CONFIGURE_DEPENDS *_test.cc)
wayfix_add_test(live SOURCES ${tests} LINK wayfix::live wayfix::scenario)

# The same tests under ThreadSanitizer, for tools/check_threads.sh. Only tools/live shares data between
# threads under locks of its own, so only it and the tests are compiled again.
if(NOT WAYFIX_SANITIZERS)
  get_target_property(sources wayfix_live SOURCES)
  list(TRANSFORM sources PREPEND ${PROJECT_SOURCE_DIR}/tools/live/)
  add_executable(live_threads_check EXCLUDE_FROM_ALL ${sources} ${tests})
  target_include_directories(live_threads_check PRIVATE ${PROJECT_BINARY_DIR}/include/live)
  target_link_libraries(live_threads_check PRIVATE wayfix::scenario wayfix::support wayfix::wire
                        GTest::gmock_main PkgConfig::ZeroMq Threads::Threads)
  target_compile_options(live_threads_check PRIVATE -fsanitize=thread -O0 -g1)
  target_link_options(live_threads_check PRIVATE -fsanitize=thread)
  set_target_properties(live_threads_check PROPERTIES EXPORT_COMPILE_COMMANDS OFF UNITY_BUILD ON)
endif()

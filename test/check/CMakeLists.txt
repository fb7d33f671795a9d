wayfix_add_test(check
  SOURCES command_test.cc made_up_test.cc planted.cc recordings_test.cc
  LINK wayfix::check wayfix::csv wayfix::program wayfix::scenario)
if(WAYFIX_HAVE_SIMULATOR)
  target_sources(check_test PRIVATE simulated_test.cc)
  target_link_libraries(check_test PRIVATE wayfix::sim)
endif()

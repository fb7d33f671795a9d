if(WAYFIX_HAVE_SIMULATOR)
  wayfix_add_test(sim SOURCES simulator_test.cc ../gnss_io/outside_program.cc
                  LINK wayfix::io wayfix::program wayfix::sim)
  target_include_directories(sim_test PRIVATE ../gnss_io)
endif()

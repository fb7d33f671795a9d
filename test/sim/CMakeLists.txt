if(WAYFIX_HAVE_SIMULATOR)
  wayfix_add_test(sim SOURCES simulator_test.cc system_test.cc ../gnss_io/outside_program.cc
                  LINK wayfix::fusion wayfix::io wayfix::lidar wayfix::program wayfix::sim
                       wayfix::simd)
  target_include_directories(sim_test PRIVATE ../gnss_io)
endif()

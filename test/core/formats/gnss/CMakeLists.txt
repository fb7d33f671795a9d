wayfix_add_test(gnss_formats
  SOURCES encoders.cc outside_program.cc recorded_sets.cc ../../gnss/simulated_sky.cc
  LINK wayfix_gnss_formats wayfix_log wayfix_program ZLIB::ZLIB)

if(WAYFIX_HAVE_SIMULATOR)
  wayfix_add_test(sim SOURCES ../../core/formats/gnss/outside_program.cc
                  LINK wayfix_mapping wayfix_program wayfix_sim wayfix_simd)
endif()

wayfix_add_module(mapping PUBLIC wayfix_fusion wayfix_log wayfix_odometry PRIVATE wayfix_simd)

# Only the program asks for Ceres.
if(WAYFIX_BUILD_PROGRAM)
  add_subdirectory(survey)
endif()

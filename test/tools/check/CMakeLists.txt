wayfix_add_test(check
  SOURCES planted.cc
  LINK wayfix_check wayfix_import wayfix_program wayfix_scenario)
if(WAYFIX_HAVE_SIMULATOR)
  target_link_libraries(check_test PRIVATE wayfix_sim)
else()
  set_source_files_properties(simulated_test.cc PROPERTIES HEADER_FILE_ONLY ON)
endif()

if(WAYFIX_HAVE_SIMULATOR)
  add_executable(scenes_benchmark scenes.cc trial.cc)
  target_link_libraries(scenes_benchmark PRIVATE wayfix::cli wayfix::sim)
  wayfix_enable_warnings(scenes_benchmark)
endif()

find_package(benchmark QUIET)
if(benchmark_FOUND)
  add_executable(stages_benchmark stages.cc peak_rate.cc)
  target_link_libraries(stages_benchmark PRIVATE wayfix::cli benchmark::benchmark PkgConfig::Highway)
  target_include_directories(stages_benchmark PRIVATE .)
  set_source_files_properties(peak_rate.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  wayfix_enable_warnings(stages_benchmark)
endif()

# benchmarks/live.sh builds it.
add_executable(live_benchmark EXCLUDE_FROM_ALL circle_drive.cc live.cc service_process.cc)
target_link_libraries(live_benchmark PRIVATE wayfix::cli)
wayfix_enable_warnings(live_benchmark)

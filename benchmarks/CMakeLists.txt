if(WAYFIX_HAVE_SIMULATOR)
  add_library(scene_map OBJECT core/fusion/scene_map.cc)
  target_link_libraries(scene_map PUBLIC wayfix_mapping wayfix_sim wayfix_simd)
  add_executable(scenes_benchmark core/fusion/scenes.cc core/fusion/trial.cc)
  target_link_libraries(scenes_benchmark PRIVATE scene_map wayfix_eval)
  add_executable(rigs_benchmark core/fusion/rigs.cc core/fusion/mishaps.cc)
  target_link_libraries(rigs_benchmark PRIVATE scene_map)
  foreach(target scene_map scenes_benchmark rigs_benchmark)
    wayfix_enable_warnings(${target})
  endforeach()
endif()

find_package(benchmark QUIET)
if(benchmark_FOUND)
  add_executable(stages_benchmark core/lidar/stages.cc core/lidar/peak_rate.cc)
  target_link_libraries(stages_benchmark PRIVATE wayfix_mapping wayfix_simd benchmark::benchmark
                                                 PkgConfig::Highway)
  set_source_files_properties(core/lidar/peak_rate.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  wayfix_enable_warnings(stages_benchmark)
endif()

# core/runtime/live.sh builds it.
file(GLOB live core/runtime/*.cc)
add_executable(live_benchmark EXCLUDE_FROM_ALL ${live})
target_link_libraries(live_benchmark PRIVATE wayfix_zmq)
wayfix_enable_warnings(live_benchmark)

# Built only on request. It measures on the tests' recordings.
if(WAYFIX_BUILD_TESTS)
  set(sets ${PROJECT_SOURCE_DIR}/test/core/formats/gnss)
  add_executable(rtk_benchmark EXCLUDE_FROM_ALL core/gnss/rtk_benchmark.cc
                 ${sets}/outside_program.cc ${sets}/recorded_sets.cc)
  target_link_libraries(rtk_benchmark PRIVATE wayfix_gnss_formats wayfix_support)
  target_compile_definitions(rtk_benchmark PRIVATE WAYFIX_PROGRAM="$<TARGET_FILE:wayfix>")
  target_compile_options(rtk_benchmark PRIVATE -O0)
  wayfix_enable_warnings(rtk_benchmark)
  add_dependencies(rtk_benchmark wayfix)
endif()

add_subdirectory(backend)
add_subdirectory(simd)

wayfix_add_module(lidar
  SOURCES make_plan.cc match_result.cc matcher.cc tile_cache.cc uncertainty.cc
  PUBLIC wayfix::backend wayfix::map)

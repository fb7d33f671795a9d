add_subdirectory(backend)
add_subdirectory(simd)

wayfix_add_module(lidar
  SOURCES make_plan.cc match_result.cc matcher.cc matcher_search.cc overview.cc tile_cache.cc
          uncertainty.cc wide_search.cc
  PUBLIC wayfix::backend wayfix::map)

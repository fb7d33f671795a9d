file(GLOB commands CONFIGURE_DEPENDS *.cc)
list(FILTER commands EXCLUDE REGEX "/main\\.cc$")
wayfix_add_module(cli
  SOURCES ${commands}
  PUBLIC wayfix::csv wayfix::cuda wayfix::eval wayfix::fusion wayfix::gnss_io wayfix::io
         wayfix::live wayfix::report wayfix::simd nlohmann_json::nlohmann_json spdlog::spdlog
  PRIVATE wayfix::apollo_map wayfix::foxglove)

target_link_libraries(wayfix_cli PUBLIC wayfix::check wayfix::importer)

if(WAYFIX_HAVE_SIMULATOR)
  target_link_libraries(wayfix_cli PRIVATE wayfix::sim)
  target_compile_definitions(wayfix_cli PRIVATE WAYFIX_HAVE_SIMULATOR)
endif()

file(GLOB flags CONFIGURE_DEPENDS flags/*.cc)
add_executable(wayfix main.cc ${flags})
target_link_libraries(wayfix PRIVATE wayfix::cli CLI11::CLI11)
target_compile_definitions(wayfix PRIVATE WAYFIX_VERSION="${PROJECT_VERSION}")
wayfix_enable_warnings(wayfix)
# Optimizing CLI11 takes most of a minute and gains nothing.
target_compile_options(wayfix PRIVATE -O0)

file(GLOB commands CONFIGURE_DEPENDS *.cc output/*.cc)
list(FILTER commands EXCLUDE REGEX "/main\\.cc$")
wayfix_add_module(cli COLD
  SOURCES ${commands}
  PRIVATE wayfix_apollo wayfix_calibrate wayfix_check wayfix_eval wayfix_foxglove wayfix_import
          wayfix_mapping wayfix_report wayfix_survey wayfix_zmq nlohmann_json::nlohmann_json
  PUBLIC wayfix_geo spdlog::spdlog)

if(WAYFIX_HAVE_SIMULATOR)
  target_link_libraries(wayfix_cli PRIVATE wayfix_sim)
  target_compile_definitions(wayfix_cli PRIVATE WAYFIX_HAVE_SIMULATOR)
endif()

file(GLOB flags CONFIGURE_DEPENDS flags/*.cc)
add_executable(wayfix main.cc ${flags})
target_link_libraries(wayfix PRIVATE wayfix_cli CLI11::CLI11)
target_compile_definitions(wayfix PRIVATE WAYFIX_VERSION="${PROJECT_VERSION}")
wayfix_enable_warnings(wayfix)
# Optimizing CLI11 takes most of a minute and gains nothing.
target_compile_options(wayfix PRIVATE -O0)

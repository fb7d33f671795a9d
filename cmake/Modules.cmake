# wayfix_add_module(NAME [SHARED] [COLD] [SOURCES file...] [PUBLIC target...] [PRIVATE target...])
#
# Makes the current folder the library wayfix_NAME. With no SOURCES it takes the folder's .cc files,
# and with none of those it is headers alone. COLD is for code whose speed no user waits on: it is
# optimized less, which shortens the build. tools/dev/layout.py says what a folder may use.
function(wayfix_add_module name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "SHARED;COLD" "" "SOURCES;PUBLIC;PRIVATE")
  set(root $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
  if(NOT arg_SOURCES)
    file(GLOB arg_SOURCES CONFIGURE_DEPENDS *.cc)
  endif()
  if(NOT arg_SOURCES)
    add_library(wayfix_${name} INTERFACE)
    target_include_directories(wayfix_${name} INTERFACE ${root})
    target_link_libraries(wayfix_${name} INTERFACE ${arg_PUBLIC})
    return()
  endif()

  if(arg_SHARED)
    add_library(wayfix_${name} SHARED ${arg_SOURCES})
  else()
    # Built only for what links it, so that a parent project compiles no more than it uses.
    add_library(wayfix_${name} STATIC EXCLUDE_FROM_ALL ${arg_SOURCES})
  endif()
  target_include_directories(wayfix_${name} PUBLIC ${root})
  target_link_libraries(wayfix_${name} PUBLIC ${arg_PUBLIC} PRIVATE ${arg_PRIVATE})
  if(arg_COLD)
    target_compile_options(wayfix_${name} PRIVATE $<$<CONFIG:Release>:-Og>)
  endif()
  wayfix_enable_warnings(wayfix_${name})
  set_property(GLOBAL APPEND PROPERTY WAYFIX_COMPILED_TARGETS wayfix_${name})
endfunction()

# wayfix_add_test(NAME [SOURCES file...] LINK target...)
#
# Makes the GoogleTest program NAME_test of the folder's *_test.cc files and any other SOURCES, and
# registers each of its cases with CTest.
function(wayfix_add_test name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;LINK")
  file(GLOB tests CONFIGURE_DEPENDS *_test.cc)
  add_executable(${name}_test ${tests} ${arg_SOURCES})
  target_link_libraries(${name}_test PRIVATE ${arg_LINK} wayfix_support GTest::gmock_main)
  wayfix_enable_warnings(${name}_test)
  set_property(GLOBAL APPEND PROPERTY WAYFIX_COMPILED_TARGETS ${name}_test)
  # Optimizing a test's own code takes far longer than running it.
  target_compile_options(${name}_test PRIVATE -O0)
  if(name IN_LIST WAYFIX_TESTS_LEFT_OUT)
    set_target_properties(${name}_test PROPERTIES EXCLUDE_FROM_ALL ON)
    return()
  endif()
  gtest_discover_tests(${name}_test DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 NO_PRETTY_VALUES
                       PROPERTIES LABELS ${name} ENVIRONMENT "RC_PARAMS=seed=1")
endfunction()

# Adds every folder here that has a CMakeLists.txt.
function(wayfix_add_subdirectories)
  file(GLOB lists CONFIGURE_DEPENDS */CMakeLists.txt)
  foreach(list IN LISTS lists)
    cmake_path(GET list PARENT_PATH folder)
    add_subdirectory(${folder})
  endforeach()
endfunction()

# wayfix_add_module(NAME [SHARED] SOURCES file... [PUBLIC target...] [PRIVATE target...])
#
# Makes the current folder the library wayfix::NAME: static, or headers alone with no SOURCES. Its
# headers are included as "wayfix/NAME/header.h" through an include root of its own, so a file that
# includes a module which its target does not link fails to compile.
function(wayfix_add_module name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "SHARED" "" "SOURCES;PUBLIC;PRIVATE")
  set(include_root ${PROJECT_BINARY_DIR}/include/${name})
  file(MAKE_DIRECTORY ${include_root}/wayfix)
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${include_root}/wayfix/${name} SYMBOLIC)

  if(arg_SOURCES)
    if(arg_SHARED)
      add_library(wayfix_${name} SHARED ${arg_SOURCES})
    else()
      # Built only for what links it, so that a parent project compiles no more than it uses.
      add_library(wayfix_${name} STATIC EXCLUDE_FROM_ALL ${arg_SOURCES})
    endif()
    target_include_directories(wayfix_${name} PUBLIC $<BUILD_INTERFACE:${include_root}>)
    target_link_libraries(wayfix_${name} PUBLIC ${arg_PUBLIC} PRIVATE ${arg_PRIVATE})
    wayfix_enable_warnings(wayfix_${name})
    set_property(GLOBAL APPEND PROPERTY WAYFIX_COMPILED_TARGETS wayfix_${name})
  else()
    add_library(wayfix_${name} INTERFACE)
    target_include_directories(wayfix_${name} INTERFACE $<BUILD_INTERFACE:${include_root}>)
    target_link_libraries(wayfix_${name} INTERFACE ${arg_PUBLIC})
  endif()
  add_library(wayfix::${name} ALIAS wayfix_${name})
endfunction()

# wayfix_add_test(NAME SOURCES file... LINK target...)
#
# Makes the GoogleTest program NAME_test and registers each of its cases with CTest.
function(wayfix_add_test name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;LINK")
  add_executable(${name}_test ${arg_SOURCES})
  target_link_libraries(${name}_test PRIVATE ${arg_LINK} wayfix::support GTest::gmock_main)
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

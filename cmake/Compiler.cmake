# Language level, warnings and sanitizers for the project's own targets.

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
# Parsing Eigen and Protobuf costs more than the code that uses them: a unity build does it once
# per module.
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)

find_program(WAYFIX_CCACHE ccache)
if(WAYFIX_CCACHE AND PROJECT_IS_TOP_LEVEL AND NOT DEFINED CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${WAYFIX_CCACHE})
endif()

if(WAYFIX_SANITIZERS)
  add_compile_options(-fsanitize=${WAYFIX_SANITIZERS} -fno-sanitize-recover=all
                      -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${WAYFIX_SANITIZERS})
endif()

function(wayfix_enable_warnings target)
  set(flags -Wall -Wextra -Wshadow -Wnon-virtual-dtor -Wno-missing-field-initializers)
  if(WAYFIX_WARNINGS_AS_ERRORS)
    list(APPEND flags -Werror)
  endif()
  target_compile_options(${target} PRIVATE "$<$<COMPILE_LANGUAGE:CXX>:${flags}>")
endfunction()

# Written against the first release, and never to be changed: it stands for users' programs.
add_executable(first_release rtk.cc main.cc)
set_target_properties(first_release PROPERTIES CXX_STANDARD 20)
target_link_libraries(first_release PRIVATE wayfix::fusion wayfix::io wayfix::simd wayfix::gnss_io)

# Each header, through its own target alone.
file(STRINGS headers.txt rows)
foreach(row IN LISTS rows)
  string(REPLACE " " ";" headers ${row})
  list(POP_FRONT headers module)
  list(TRANSFORM headers REPLACE ".+" "#include \"wayfix/${module}/\\0.h\"\n")
  string(JOIN "" text ${headers})
  file(CONFIGURE OUTPUT ${module}.cc CONTENT "${text}")
  add_library(headers_of_${module} OBJECT ${CMAKE_CURRENT_BINARY_DIR}/${module}.cc)
  set_target_properties(headers_of_${module} PROPERTIES CXX_STANDARD 20)
  # Finding them is the test. The main build has compiled them.
  target_compile_options(headers_of_${module} PRIVATE -E)
  target_link_libraries(headers_of_${module} PRIVATE wayfix::${module})
endforeach()

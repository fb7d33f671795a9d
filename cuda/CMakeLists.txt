if(NOT WAYFIX_HAVE_CUDA)
  wayfix_add_module(cuda SOURCES without_cuda.cc PUBLIC wayfix_backend)
  return()
endif()

# The kernels are headers of one unit, since nvcc parses CUB again for each unit and architecture.
wayfix_add_module(cuda SOURCES cuda_backend.cu PUBLIC wayfix_backend PRIVATE ${CMAKE_DL_LIBS})
# Named outright, so that a parent project need not enable the CUDA language to link.
string(TOLOWER ${CMAKE_CUDA_RUNTIME_LIBRARY} runtime)
if(runtime STREQUAL "static")
  target_link_libraries(wayfix_cuda PRIVATE CUDA::cudart_static)
elseif(runtime STREQUAL "shared")
  target_link_libraries(wayfix_cuda PRIVATE CUDA::cudart)
endif()

foreach(code IN LISTS WAYFIX_CUDA_EXTRA_CODES)
  target_compile_options(wayfix_cuda PRIVATE --generate-code=arch=compute_75,code=sm_${code})
endforeach()
target_compile_options(wayfix_cuda PRIVATE -lineinfo -Xcompiler=-Wall,-Wextra -Xptxas=-warn-spills)
if(WAYFIX_WARNINGS_AS_ERRORS)
  target_compile_options(wayfix_cuda PRIVATE -Werror=all-warnings)
endif()

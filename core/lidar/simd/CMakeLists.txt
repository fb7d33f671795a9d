wayfix_add_module(simd PUBLIC wayfix_backend PRIVATE PkgConfig::Highway)
# Highway includes each kernel's file again for every instruction set.
set_target_properties(wayfix_simd PROPERTIES UNITY_BUILD OFF)
# The kernels keep vectors in structs, which SVE forbids; NEON serves those CPUs. SSSE3 and the
# later AVX-512 extensions would add compile time and no speed.
target_compile_definitions(wayfix_simd PRIVATE
  "HWY_DISABLED_TARGETS=(HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_SSSE3|HWY_AVX3_DL)")

find_package(OpenMP REQUIRED COMPONENTS CXX)
target_link_libraries(wayfix_simd PRIVATE OpenMP::OpenMP_CXX)

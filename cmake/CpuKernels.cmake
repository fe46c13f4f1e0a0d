# The kernel as C, once for each lane count and feature set. Only these objects use instruction sets past
# the baseline, and the program picks among them at run time.
set(kernel_lanes 1 4)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$")
  list(APPEND kernel_lanes 8 16)
  set(kernel_flags_8 -mavx2 -mfma -mbmi -mbmi2 -mpopcnt)
  set(kernel_flags_16 ${kernel_flags_8} -mavx512f -mavx512dq -mavx512vl)
  if(MINGW AND CMAKE_C_COMPILER_ID STREQUAL "GNU")
    # GCC cannot align the stack past 16 bytes on Windows.
    list(APPEND kernel_flags_8 -Wa,-muse-unaligned-vector-move)
    list(APPEND kernel_flags_16 -Wa,-muse-unaligned-vector-move)
  endif()
elseif(NOT CMAKE_SYSTEM_PROCESSOR MATCHES "^(aarch64|arm64|ARM64)$")
  message(FATAL_ERROR "Glasswing runs on x86-64 and 64-bit ARM, not on ${CMAKE_SYSTEM_PROCESSOR}")
endif()

# The watertight triangle test needs products left unfused. GCC cannot see that a feature's fields are set
# under the same flag that they are read under.
set(kernel_flags -ffp-contract=off $<$<C_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)

# Left to itself, GCC copies a struct in 16-byte pieces, and a load of a whole vector then waits for them to reach the
# cache. These limits never go past the instruction set's own width.
include(CheckCCompilerFlag)
check_c_compiler_flag(-mmove-max=512 HAS_MOVE_MAX)
if(HAS_MOVE_MAX)
  list(APPEND kernel_flags -mmove-max=512 -mstore-max=512)
endif()

set(kernel_sets PLAIN CLASSIC FULL ALL)
if(GLASSWING_ONE_FEATURE_SET)
  set(kernel_sets ALL)
endif()

foreach(lanes IN LISTS kernel_lanes)
  foreach(feature_set IN LISTS kernel_sets)
    set(target kernel_${lanes}_${feature_set})
    add_library(${target} OBJECT host/device/cpu/kernel.c)
    target_link_libraries(${target} PRIVATE glasswing_flags)
    target_compile_definitions(${target} PRIVATE LANES=${lanes} FEATURE_SET=${feature_set})
    if(feature_set STREQUAL ALL AND NOT GLASSWING_ONE_FEATURE_SET)
      target_compile_options(${target} PRIVATE -O1) # it only counts tests, and is the slowest to compile
    endif()
    target_compile_options(${target} PRIVATE ${kernel_flags_${lanes}} ${kernel_flags})
  endforeach()
endforeach()

# A library of some of those builds, and the table by which the program finds them.
function(add_kernel_library name all_lanes feature_sets)
  add_library(${name}_table OBJECT host/device/cpu/builds.c)
  target_link_libraries(${name}_table PRIVATE glasswing_flags)
  add_library(${name} INTERFACE)
  target_sources(${name} INTERFACE $<TARGET_OBJECTS:${name}_table>)
  set(builds "")
  foreach(lanes IN LISTS all_lanes)
    foreach(feature_set IN LISTS feature_sets)
      target_sources(${name} INTERFACE $<TARGET_OBJECTS:kernel_${lanes}_${feature_set}>)
      string(APPEND builds "BUILD(${lanes},${feature_set})")
    endforeach()
  endforeach()
  target_compile_definitions(${name}_table PRIVATE "BUILDS=${builds}")
endfunction()

add_kernel_library(glasswing_kernels "${kernel_lanes}" "${kernel_sets}")

# The preview needs only what this very processor runs.
set(own_lanes ${kernel_lanes})
if(EXISTS /proc/cpuinfo AND 8 IN_LIST kernel_lanes)
  file(STRINGS /proc/cpuinfo own_flags REGEX "^flags" LIMIT_COUNT 1)
  set(own_lanes 4)
  if(own_flags MATCHES " fma .* bmi1 .*avx2 .*bmi2")
    set(own_lanes 8)
    if(own_flags MATCHES " avx512f .*avx512dq .*avx512vl")
      set(own_lanes 16)
    endif()
  endif()
endif()
list(REMOVE_ITEM own_lanes 1)
list(LENGTH kernel_sets count)
if(count GREATER 1)
  list(POP_BACK kernel_sets) # the one that counts tests
endif()
list(GET kernel_sets -1 own_set)
add_kernel_library(glasswing_own_kernel "${own_lanes}" ${own_set})

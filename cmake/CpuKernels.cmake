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

set(kernel_sets PLAIN FULL ALL)
if(GLASSWING_ONE_FEATURE_SET)
  set(kernel_sets ALL)
  add_compile_definitions(GLASSWING_ONE_FEATURE_SET)
endif()

set(kernel_objects "")
foreach(lanes IN LISTS kernel_lanes)
  foreach(feature_set IN LISTS kernel_sets)
    set(target kernel_${lanes}_${feature_set})
    add_library(${target} OBJECT host/device/cpu/kernel.c)
    target_link_libraries(${target} PRIVATE glasswing_flags)
    target_compile_definitions(${target} PRIVATE LANES=${lanes} FEATURE_SET=${feature_set})
    # The watertight triangle test needs products left unfused.
    target_compile_options(${target} PRIVATE ${kernel_flags_${lanes}} -ffp-contract=off)
    list(APPEND kernel_objects $<TARGET_OBJECTS:${target}>)
  endforeach()
endforeach()

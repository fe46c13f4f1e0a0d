find_library(EMBREE_LIBRARY NAMES embree3 embree4 REQUIRED)
string(REGEX REPLACE ".*embree([34]).*" "\\1" embree_version "${EMBREE_LIBRARY}")
find_path(EMBREE_INCLUDE_DIR embree${embree_version}/rtcore.h REQUIRED)

# Unlike the product, the peer is built for this very machine.
add_library(peer_flags INTERFACE)
target_include_directories(peer_flags SYSTEM INTERFACE ${EMBREE_INCLUDE_DIR})
target_link_libraries(peer_flags INTERFACE glasswing_flags)
target_compile_definitions(peer_flags INTERFACE EMBREE_VERSION=${embree_version})
target_compile_options(peer_flags INTERFACE -march=native ${kernel_flags})
add_executable(embree-peer peer/main.c peer/geometry.c peer/calls.c peer/render.c peer/replay.c)
target_link_libraries(embree-peer PRIVATE peer_flags glasswing_program glasswing_kernels ${EMBREE_LIBRARY})
set_target_properties(embree-peer PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}") # beside the Draco module
foreach(feature_set PLAIN CLASSIC FULL)
  add_library(peer_${feature_set} OBJECT peer/kernel.c)
  target_link_libraries(peer_${feature_set} PRIVATE peer_flags)
  target_compile_definitions(peer_${feature_set} PRIVATE FEATURE_SET=${feature_set})
  target_link_libraries(embree-peer PRIVATE peer_${feature_set})
endforeach()

add_executable(thread-use thread_use.c)
target_link_libraries(thread-use PRIVATE glasswing_core glasswing_kernels)

if(ASSIMP_USABLE)
  add_executable(assimp-load peer/assimp_load.c)
  target_link_libraries(assimp-load PRIVATE glasswing_core glasswing_kernels ${ASSIMP_LIBRARY})
endif()

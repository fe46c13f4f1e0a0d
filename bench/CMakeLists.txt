find_library(EMBREE_LIBRARY NAMES embree3 embree4 REQUIRED)
string(REGEX REPLACE ".*embree([34]).*" "\\1" embree_version "${EMBREE_LIBRARY}")
find_path(EMBREE_INCLUDE_DIR embree${embree_version}/rtcore.h REQUIRED)

# Unlike the product, the peer is built for this very machine.
add_executable(embree-peer peer/main.c peer/geometry.c peer/calls.c peer/whitted.c peer/replay.c)
target_include_directories(embree-peer SYSTEM PRIVATE ${EMBREE_INCLUDE_DIR})
target_link_libraries(embree-peer PRIVATE glasswing_program glasswing_kernels ${EMBREE_LIBRARY})
target_compile_definitions(embree-peer PRIVATE EMBREE_VERSION=${embree_version})
target_compile_options(embree-peer PRIVATE -march=native)
set_source_files_properties(peer/whitted.c PROPERTIES COMPILE_OPTIONS -ffp-contract=fast)
set_source_files_properties(peer/replay.c PROPERTIES COMPILE_OPTIONS -ffp-contract=off)

if(ASSIMP_USABLE)
  add_executable(assimp-load peer/assimp_load.c)
  target_link_libraries(assimp-load PRIVATE glasswing_core glasswing_kernels ${ASSIMP_LIBRARY})
endif()

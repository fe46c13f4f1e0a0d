# Everything below the command line, as a static library for our own programs and as libglasswing.
find_package(Threads REQUIRED)
find_package(ZLIB REQUIRED)
find_path(CJSON_INCLUDE_DIR cjson/cJSON.h REQUIRED)
find_library(CJSON_LIBRARY cjson REQUIRED)
find_path(STB_INCLUDE_DIR stb/stb_image.h REQUIRED)
find_library(STB_LIBRARY stb)

file(GLOB core_sources CONFIGURE_DEPENDS host/api/*.c host/base/*.c host/device/*.c host/device/cpu/cpu.c
  host/device/reference/*.c host/formats/*.c host/formats/gltf/*.c host/pack/*.c host/render/*.c host/scene/*.c)
list(FILTER core_sources EXCLUDE REGEX "/mpi_module\\.c$")
add_library(glasswing_objects OBJECT ${core_sources})
target_link_libraries(glasswing_objects PUBLIC glasswing_flags Threads::Threads ZLIB::ZLIB ${CJSON_LIBRARY} m ${CMAKE_DL_LIBS})
target_include_directories(glasswing_objects SYSTEM PUBLIC ${CJSON_INCLUDE_DIR} ${STB_INCLUDE_DIR})

set(module_folder "${CMAKE_INSTALL_LIBDIR}/glasswing")
set(scene_folder "${CMAKE_INSTALL_DATADIR}/glasswing/scenes")
file(RELATIVE_PATH modules_from_program "${CMAKE_INSTALL_FULL_BINDIR}" "${CMAKE_INSTALL_FULL_LIBDIR}/glasswing")
file(RELATIVE_PATH scenes_from_program "${CMAKE_INSTALL_FULL_BINDIR}" "${CMAKE_INSTALL_FULL_DATADIR}/glasswing/scenes")
target_compile_definitions(glasswing_objects PRIVATE GLASSWING_BUILDING GLASSWING_VERSION="${PROJECT_VERSION}"
  GLASSWING_MODULES_FROM_PROGRAM="${modules_from_program}" GLASSWING_SCENES_FROM_PROGRAM="${scenes_from_program}")

if(STB_LIBRARY)
  target_link_libraries(glasswing_objects PUBLIC ${STB_LIBRARY})
else()
  # Outside Debian, stb comes as headers alone.
  set(stb_source "${PROJECT_BINARY_DIR}/stb.c")
  file(CONFIGURE OUTPUT "${stb_source}" CONTENT "#define STB_IMAGE_IMPLEMENTATION
#define STB_IMAGE_WRITE_IMPLEMENTATION\n#include <stb/stb_image.h>\n#include <stb/stb_image_write.h>\n")
  target_sources(glasswing_objects PRIVATE "${stb_source}")
endif()

file(GLOB_RECURSE kernel_sources CONFIGURE_DEPENDS kernels/*)
add_custom_command(OUTPUT kernel.cl kernel_source.c
  COMMAND ${CMAKE_COMMAND} "-DENTRY=${PROJECT_SOURCE_DIR}/kernels/kernel.cl" -DEXPANDED=kernel.cl
    -DEMBEDDED=kernel_source.c -P "${PROJECT_SOURCE_DIR}/cmake/EmbedKernel.cmake"
  DEPENDS ${kernel_sources} cmake/EmbedKernel.cmake VERBATIM)

if(APPLE)
  set(OPENCL_USABLE ${GLASSWING_OPENCL})
else()
  find_part(OPENCL PART "OpenCL devices" PACKAGE ocl-icd-opencl-dev HEADER CL/cl.h SOURCE host/device/opencl/api.c)
endif()
if(OPENCL_USABLE)
  file(GLOB opencl_sources CONFIGURE_DEPENDS host/device/opencl/*.c)
  target_sources(glasswing_objects PRIVATE ${opencl_sources} kernel_source.c)
  target_include_directories(glasswing_objects SYSTEM PUBLIC ${OPENCL_INCLUDE_DIR})
  target_compile_definitions(glasswing_objects PUBLIC GLASSWING_HAS_OPENCL)
endif()

find_part(EXR PART "EXR images" PACKAGE libtinyexr-dev HEADER tinyexr.h LIBRARY tinyexr SOURCE host/formats/exr.c)
if(EXR_USABLE)
  target_include_directories(glasswing_objects SYSTEM PRIVATE ${EXR_INCLUDE_DIR})
  target_link_libraries(glasswing_objects PUBLIC ${EXR_LIBRARY})
  target_compile_definitions(glasswing_objects PUBLIC GLASSWING_HAS_EXR)
endif()

find_part(ASSIMP PART "the model formats that Assimp reads" PACKAGE libassimp-dev HEADER assimp/cimport.h
  LIBRARY assimp SOURCE host/formats/assimp.c)
if(ASSIMP_USABLE)
  load_on_first_use(ASSIMP)
endif()

find_part(WEBP PART "WebP textures" PACKAGE libwebp-dev HEADER webp/decode.h LIBRARY webp SOURCE host/formats/webp.c)
find_part(TIFF PART "TIFF textures" PACKAGE libtiff-dev HEADER tiffio.h LIBRARY tiff SOURCE host/formats/tiff.c)
find_part(DEFLATE PART "the quickest reading of PNG images" PACKAGE libdeflate-dev HEADER libdeflate.h LIBRARY deflate
  SOURCE host/formats/inflate.c)
find_part(TURBOJPEG PART "the quickest reading of JPEG images" PACKAGE libturbojpeg0-dev HEADER turbojpeg.h
  LIBRARY turbojpeg SOURCE host/formats/jpeg_read.c)
find_part(MESHOPT PART "meshopt compression" PACKAGE libmeshoptimizer-dev HEADER meshoptimizer.h LIBRARY meshoptimizer
  SOURCE host/formats/gltf/meshopt.c)
foreach(part WEBP TIFF MESHOPT)
  if(${part}_USABLE)
    load_on_first_use(${part})
  endif()
endforeach()
foreach(part DEFLATE TURBOJPEG)
  if(${part}_USABLE)
    load_on_first_use(${part} ONLY_FOR_SPEED)
  endif()
endforeach()

include(CheckLanguage)
if(GLASSWING_DRACO AND NOT WIN32 AND NOT CMAKE_CROSSCOMPILING)
  check_language(CXX)
endif()
if(GLASSWING_DRACO AND NOT WIN32 AND CMAKE_CXX_COMPILER)
  enable_language(CXX)
  find_part(DRACO PART "Draco compression" PACKAGE libdraco-dev HEADER draco/compression/decode.h LIBRARY draco
    SOURCE host/formats/gltf/draco_module.cpp)
endif()
if(DRACO_USABLE)
  add_library(glasswing-draco MODULE host/formats/gltf/draco_module.cpp)
  target_include_directories(glasswing-draco SYSTEM PRIVATE ${DRACO_INCLUDE_DIR})
  target_link_libraries(glasswing-draco PRIVATE glasswing_flags ${DRACO_LIBRARY})
  set_target_properties(glasswing-draco PROPERTIES PREFIX "" SUFFIX ".so" CXX_STANDARD 17)
endif()

if(GLASSWING_MPI)
  find_package(MPI QUIET COMPONENTS C)
endif()
if(GLASSWING_MPI AND MPI_C_FOUND)
  add_library(glasswing-mpi MODULE host/render/mpi_module.c)
  target_link_libraries(glasswing-mpi PRIVATE glasswing_flags MPI::MPI_C)
  set_target_properties(glasswing-mpi PROPERTIES PREFIX "" SUFFIX ".so")
elseif(GLASSWING_MPI)
  leave_out(MPI "install libopenmpi-dev to get it")
endif()

# Whoever links this adds a library of kernels.
add_library(glasswing_core STATIC)
target_link_libraries(glasswing_core PUBLIC glasswing_objects)

add_library(libglasswing SHARED)
target_link_libraries(libglasswing PRIVATE glasswing_objects glasswing_kernels)
target_include_directories(libglasswing INTERFACE
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
set_target_properties(libglasswing PROPERTIES OUTPUT_NAME glasswing EXPORT_NAME glasswing
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})

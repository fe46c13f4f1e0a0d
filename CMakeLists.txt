cmake_minimum_required(VERSION 3.18)
project(Glasswing VERSION 1.0.0 DESCRIPTION "A Whitted ray tracer for CPUs and OpenCL devices" LANGUAGES C)

# Each part is built if its libraries are found.
option(GLASSWING_OPENCL "OpenCL devices" ON)
option(GLASSWING_VIEWER "The window and its editor" ON)
option(GLASSWING_ASSIMP "Model formats other than glTF, OBJ, PLY and NFF" ON)
option(GLASSWING_EXR "EXR images" ON)
option(GLASSWING_WEBP "WebP textures" ON)
option(GLASSWING_TIFF "TIFF textures" ON)
option(GLASSWING_DEFLATE "Quicker reading of PNG images" ON)
option(GLASSWING_TURBOJPEG "Quicker reading of JPEG images" ON)
option(GLASSWING_MESHOPT "glTF compressed by meshopt" ON)
option(GLASSWING_DRACO "glTF compressed by Draco" ON)
option(GLASSWING_MPI "Rendering under mpirun" ON)
option(GLASSWING_TESTS "The tests" ON)
option(GLASSWING_PEERS "The programs in bench/" OFF)
option(GLASSWING_WERROR "Treat warnings as errors" OFF)
option(GLASSWING_ONE_FEATURE_SET "Build only the most general cpu kernel: slower, but quick to compile" OFF)
set(GLASSWING_SANITIZE "" CACHE STRING "What to pass to -fsanitize=")
set(GLASSWING_SHARED_DATA "${PROJECT_SOURCE_DIR}/../shared" CACHE PATH "Outside scenes for tests and benchmarks")

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
include(GNUInstallDirs)

add_library(glasswing_flags INTERFACE)
target_include_directories(glasswing_flags INTERFACE . host include)
target_compile_definitions(glasswing_flags INTERFACE _GNU_SOURCE _DARWIN_C_SOURCE _FILE_OFFSET_BITS=64)
# Enums name most constants here, and a newer Clang's -Wconversion would warn of each one that meets a float.
target_compile_options(glasswing_flags INTERFACE
  -fno-math-errno -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wundef -Wvla -Wwrite-strings -Wformat=2
  $<$<COMPILE_LANGUAGE:C>:-Wstrict-prototypes -Wmissing-prototypes -Wno-missing-field-initializers -Wno-format-nonliteral>
  $<$<COMPILE_LANG_AND_ID:C,Clang>:-Wno-enum-float-conversion>
  $<$<BOOL:${GLASSWING_WERROR}>:-Werror>)
if(GLASSWING_SANITIZE)
  target_compile_options(glasswing_flags INTERFACE -fsanitize=${GLASSWING_SANITIZE} -fno-sanitize-recover=all)
  target_compile_definitions(glasswing_flags INTERFACE GLASSWING_SANITIZED)
  target_link_options(glasswing_flags INTERFACE -fsanitize=${GLASSWING_SANITIZE})
endif()

include(cmake/Optional.cmake)
include(cmake/CpuKernels.cmake)
include(cmake/Library.cmake)

file(GLOB program_sources CONFIGURE_DEPENDS host/cli/*.c host/lab/*.c host/viewer/editor/*.c)
list(FILTER program_sources EXCLUDE REGEX "/cli/(main|view)\\.c$")
add_library(glasswing_program STATIC ${program_sources})
target_link_libraries(glasswing_program PUBLIC glasswing_core)
target_compile_definitions(glasswing_program PRIVATE
  GLASSWING_COMPILER="${CMAKE_C_COMPILER_ID} ${CMAKE_C_COMPILER_VERSION}, $<CONFIG>")
include(cmake/Viewer.cmake)
include(cmake/Programs.cmake)
file(CREATE_LINK "${PROJECT_SOURCE_DIR}/scenes" "${PROJECT_BINARY_DIR}/scenes" RESULT ignored SYMBOLIC)

include(cmake/Install.cmake)
if(GLASSWING_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(GLASSWING_PEERS)
  add_subdirectory(bench)
endif()

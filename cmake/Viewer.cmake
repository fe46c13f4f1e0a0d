# The window. The editing logic in host/viewer/editor needs none of this and is always built.
if(GLASSWING_VIEWER)
  find_package(glfw3 3.3 QUIET)
  find_path(IMGUI_INCLUDE_DIR imgui.h PATH_SUFFIXES imgui)
  find_library(IMGUI_LIBRARY imgui)
  find_program(GLAD_PROGRAM glad)
endif()
if(NOT (GLASSWING_VIEWER AND glfw3_FOUND AND IMGUI_INCLUDE_DIR AND GLAD_PROGRAM))
  message(STATUS "Building without the window (libglfw3-dev, libimgui-dev, python3-glad)")
  return()
endif()

enable_language(CXX)
set(glad_folder "${PROJECT_BINARY_DIR}/glad")
add_custom_command(OUTPUT "${glad_folder}/src/gl.c" "${glad_folder}/include/glad/gl.h"
  COMMAND "${GLAD_PROGRAM}" --quiet --reproducible --api gl:core=3.3 --extensions= --out-path "${glad_folder}" c
  VERBATIM)
add_library(glasswing_widgets STATIC "${glad_folder}/src/gl.c" host/viewer/ui.cpp)
set_source_files_properties("${glad_folder}/src/gl.c" PROPERTIES COMPILE_OPTIONS -w)
target_compile_features(glasswing_widgets PRIVATE cxx_std_11)
target_include_directories(glasswing_widgets SYSTEM PUBLIC "${glad_folder}/include" PRIVATE "${IMGUI_INCLUDE_DIR}")
target_link_libraries(glasswing_widgets PUBLIC glasswing_flags glfw)
if(IMGUI_LIBRARY)
  target_link_libraries(glasswing_widgets PUBLIC "${IMGUI_LIBRARY}" ${STB_LIBRARY} ${CMAKE_DL_LIBS})
else()
  # IMGUI_INCLUDE_DIR is a checkout of Dear ImGui.
  file(GLOB imgui_sources "${IMGUI_INCLUDE_DIR}/imgui*.cpp" "${IMGUI_INCLUDE_DIR}/backends/imgui_impl_glfw.cpp"
    "${IMGUI_INCLUDE_DIR}/backends/imgui_impl_opengl3.cpp")
  set_source_files_properties(${imgui_sources} PROPERTIES COMPILE_OPTIONS -w)
  target_sources(glasswing_widgets PRIVATE ${imgui_sources})
endif()

file(GLOB viewer_sources CONFIGURE_DEPENDS host/viewer/*.c)
target_sources(glasswing_program PRIVATE ${viewer_sources})
target_link_libraries(glasswing_program PUBLIC glasswing_widgets)
target_compile_definitions(glasswing_program PUBLIC GLASSWING_HAS_VIEWER)

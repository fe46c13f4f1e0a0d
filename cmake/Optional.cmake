# An optional part is built only if its libraries are there and our code compiles against them.

function(leave_out part reason)
  message(NOTICE "Glasswing is built without ${part}: ${reason}.")
endfunction()

# find_part(NAME PART "what it is" PACKAGE p HEADER h [LIBRARY l...] SOURCE s) sets NAME_USABLE, NAME_INCLUDE_DIR and
# NAME_LIBRARY, if the option GLASSWING_NAME is on. The source is tried with GLASSWING_HAS_NAME defined.
function(find_part name)
  cmake_parse_arguments(arg "" "PART;PACKAGE;HEADER;SOURCE" "LIBRARY" ${ARGN})
  set(${name}_USABLE OFF PARENT_SCOPE)
  if(NOT GLASSWING_${name})
    return()
  endif()
  find_path(${name}_INCLUDE_DIR ${arg_HEADER})
  if(arg_LIBRARY)
    find_library(${name}_LIBRARY NAMES ${arg_LIBRARY})
  endif()
  if(NOT ${name}_INCLUDE_DIR OR (arg_LIBRARY AND NOT ${name}_LIBRARY))
    leave_out("${arg_PART}" "install ${arg_PACKAGE} to get it")
    return()
  endif()
  if(NOT ${name}_COMPILES)
    set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
    try_compile(${name}_COMPILES "${PROJECT_BINARY_DIR}/try" SOURCES "${PROJECT_SOURCE_DIR}/${arg_SOURCE}"
      CMAKE_FLAGS "-DINCLUDE_DIRECTORIES=${PROJECT_SOURCE_DIR};${PROJECT_SOURCE_DIR}/host;${${name}_INCLUDE_DIR}"
      COMPILE_DEFINITIONS -D_GNU_SOURCE -DGLASSWING_HAS_${name} "-DGLASSWING_${name}_LIBRARY=__FILE__"
        -Werror=implicit-function-declaration
      CXX_STANDARD 17 OUTPUT_VARIABLE log)
    file(WRITE "${PROJECT_BINARY_DIR}/try-${name}.log" "${log}")
  endif()
  if(NOT ${name}_COMPILES)
    leave_out("${arg_PART}" "this version of ${arg_PACKAGE} cannot be used; try-${name}.log says why")
  endif()
  set(${name}_USABLE ${${name}_COMPILES} PARENT_SCOPE)
endfunction()

# Has the core open a part's library on first use, by the name that the runtime package gives it. ONLY_FOR_SPEED
# marks one that the program can do without.
function(load_on_first_use name)
  cmake_parse_arguments(arg ONLY_FOR_SPEED "" "" ${ARGN})
  set(packages loaded_packages)
  if(arg_ONLY_FOR_SPEED)
    set(packages recommended_packages)
  endif()
  get_filename_component(file "${${name}_LIBRARY}" REALPATH)
  string(REGEX REPLACE "(\\.so\\.[0-9]+)[.0-9]*$" "\\1" short "${file}")
  if(WIN32)
    get_filename_component(folder "${file}" DIRECTORY)
    get_filename_component(stem "${file}" NAME_WE)
    file(GLOB file RELATIVE "${folder}/../bin" "${folder}/../bin/${stem}.dll" "${folder}/../bin/${stem}-*.dll")
  elseif(EXISTS "${short}")
    set(file "${short}")
  endif()
  target_include_directories(glasswing_objects SYSTEM PRIVATE ${${name}_INCLUDE_DIR})
  target_compile_definitions(glasswing_objects PUBLIC GLASSWING_HAS_${name} GLASSWING_${name}_LIBRARY="${file}")
  # No linker records it, so the .deb has to be told.
  if(file MATCHES "(lib[a-z]+)\\.so\\.([0-9a-z]+)$")
    set_property(GLOBAL APPEND PROPERTY ${packages} "${CMAKE_MATCH_1}${CMAKE_MATCH_2}")
  endif()
endfunction()

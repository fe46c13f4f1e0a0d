# Cross-compiles for 64-bit Windows, into files that need no DLL but the system's. scripts/windows fills
# WINDOWS_LIBRARIES.
set(CMAKE_SYSTEM_NAME Windows)
set(CMAKE_SYSTEM_PROCESSOR x86_64)
set(CMAKE_C_COMPILER x86_64-w64-mingw32-gcc-posix)
set(CMAKE_CXX_COMPILER x86_64-w64-mingw32-g++-posix)
set(CMAKE_RC_COMPILER x86_64-w64-mingw32-windres)
set(CMAKE_TRY_COMPILE_PLATFORM_VARIABLES WINDOWS_LIBRARIES)
set(CMAKE_FIND_ROOT_PATH "${WINDOWS_LIBRARIES}" /usr/x86_64-w64-mingw32)
set(CMAKE_FIND_ROOT_PATH_MODE_LIBRARY ONLY)
set(CMAKE_FIND_ROOT_PATH_MODE_INCLUDE ONLY)
set(CMAKE_FIND_ROOT_PATH_MODE_PACKAGE ONLY)
set(CMAKE_FIND_ROOT_PATH_MODE_PROGRAM NEVER)
set(ZLIB_LIBRARY /usr/x86_64-w64-mingw32/lib/libz.a CACHE FILEPATH "")
set(CMAKE_C_FLAGS_INIT "-DCJSON_HIDE_SYMBOLS -isystem ${WINDOWS_LIBRARIES}/include")
set(CMAKE_CXX_FLAGS_INIT "-isystem ${WINDOWS_LIBRARIES}/include")
set(CMAKE_SHARED_LINKER_FLAGS_INIT "-static -s")
# The kernel keeps its rays on the stack, and OpenCL compilers run on it too.
set(CMAKE_EXE_LINKER_FLAGS_INIT "-static -s -Wl,--stack,8388608")

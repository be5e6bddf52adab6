# A separate project that uses the library as any consumer would.
cmake_minimum_required(VERSION 3.21)
project(apertura_tests LANGUAGES CXX)

set(APERTURA_CHECKOUT "" CACHE PATH "Build Apertura from this source tree instead of finding it")
if(APERTURA_CHECKOUT)
  add_subdirectory(${APERTURA_CHECKOUT} apertura)
else()
  find_package(apertura 0.1 REQUIRED)
endif()

if(APERTURA_CHECKOUT AND APERTURA_PYTHON)
  # The extension gets LAPACK from SciPy. Linking one lets a single build serve these tests too.
  find_package(LAPACK REQUIRED)
  target_link_libraries(apertura PRIVATE LAPACK::LAPACK)
  target_compile_definitions(apertura PRIVATE APERTURA_LINKED_LAPACK)
endif()

find_package(Threads REQUIRED)
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(apertura_tests ${sources})
target_compile_options(apertura_tests PRIVATE -Wall -Wextra -Wpedantic -Werror
  $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)
target_link_libraries(apertura_tests PRIVATE apertura::apertura Threads::Threads)

enable_testing()
foreach(level baseline avx2 avx512)
  add_test(NAME ${level} COMMAND apertura_tests)
  set_tests_properties(${level} PROPERTIES ENVIRONMENT APERTURA_SIMD=${level})
endforeach()

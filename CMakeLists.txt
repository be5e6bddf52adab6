cmake_minimum_required(VERSION 3.21)

file(STRINGS cpp/include/apertura/core/version.hpp version_line REGEX "define APERTURA_VERSION")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version_line}")
project(apertura VERSION ${version} LANGUAGES CXX)

option(APERTURA_PYTHON "Build the Python extension instead of the installable library" OFF)
option(APERTURA_WERROR "Treat compiler warnings as errors" OFF)
option(APERTURA_UNITY "Compile each folder as one file: faster from scratch, slower after an edit" ON)
if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

# In a pip build these come from the cmeel-eigen and pythran wheels, hence the suffixes.
find_package(Eigen3 3.4 REQUIRED NO_MODULE PATH_SUFFIXES cmeel.prefix/share/eigen3/cmake)
find_package(OpenMP REQUIRED COMPONENTS CXX)
find_path(XSIMD_DIR xsimd/xsimd.hpp PATH_SUFFIXES pythran REQUIRED)
find_path(POCKETFFT_DIR pocketfft.hpp PATH_SUFFIXES pythran/pythonic/numpy/fft)

function(apertura_configure target)
  set_target_properties(${target} PROPERTIES
    POSITION_INDEPENDENT_CODE ON CXX_STANDARD 17 CXX_STANDARD_REQUIRED ON CXX_EXTENSIONS OFF
    CXX_VISIBILITY_PRESET hidden)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/cpp/src)
  target_compile_options(${target} PRIVATE
    -Wall -Wextra -Wpedantic -fno-math-errno $<$<BOOL:${APERTURA_WERROR}>:-Werror>
    # GCC reports false alarms from deep inside Eigen and its own intrinsics.
    $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized -Wno-psabi>)
  if(POCKETFFT_DIR)
    target_include_directories(${target} SYSTEM PRIVATE ${POCKETFFT_DIR})
    target_compile_definitions(${target} PRIVATE APERTURA_POCKETFFT POCKETFFT_NO_MULTITHREADING)
  endif()
endfunction()

# Most of the time of a build goes into Eigen's and pybind11's templates, which a folder shares.
function(apertura_compile_by_folder target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${APERTURA_UNITY} UNITY_BUILD_MODE GROUP)
  foreach(source IN LISTS ARGN)
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
endfunction()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS cpp/src/*.cpp)
set(kernel_sources ${sources})
list(FILTER sources EXCLUDE REGEX "_kernel\\.cpp$")
list(FILTER kernel_sources INCLUDE REGEX "_kernel\\.cpp$")

add_library(apertura STATIC ${sources})
add_library(apertura::apertura ALIAS apertura)
apertura_configure(apertura)
apertura_compile_by_folder(apertura ${sources})
target_compile_features(apertura PUBLIC cxx_std_17)
target_include_directories(apertura PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/cpp/include> $<INSTALL_INTERFACE:include>)
target_link_libraries(apertura PUBLIC Eigen3::Eigen PRIVATE OpenMP::OpenMP_CXX ${CMAKE_DL_LIBS})
# Eigen objects cross the API, so both sides must align them alike whatever their -march.
target_compile_definitions(apertura
  PUBLIC EIGEN_MAX_ALIGN_BYTES=64 EIGEN_MAX_STATIC_ALIGN_BYTES=16
  PRIVATE EIGEN_DONT_PARALLELIZE)

# Kernels are always optimised: otherwise their inline helpers become symbols that the linker
# may share between instruction sets.
set(APERTURA_KERNEL_FLAGS -O3 CACHE STRING "Optimisation of the kernels, lowered for sanitizers")
mark_as_advanced(APERTURA_KERNEL_FLAGS)
function(apertura_add_kernels isa)
  add_library(apertura_${isa} OBJECT ${kernel_sources})
  apertura_configure(apertura_${isa})
  set_target_properties(apertura_${isa} PROPERTIES UNITY_BUILD OFF)
  target_include_directories(apertura_${isa} SYSTEM PRIVATE ${XSIMD_DIR})
  target_compile_definitions(apertura_${isa} PRIVATE APERTURA_ISA=${isa})
  target_compile_options(apertura_${isa} PRIVATE ${APERTURA_KERNEL_FLAGS} -ffp-contract=fast ${ARGN})
  target_sources(apertura PRIVATE $<TARGET_OBJECTS:apertura_${isa}>)
endfunction()

apertura_add_kernels(baseline)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  apertura_add_kernels(avx2 -mavx2 -mfma)
  apertura_add_kernels(avx512 -march=skylake-avx512 -mprefer-vector-width=512)
  target_compile_definitions(apertura PRIVATE APERTURA_X86_KERNELS)
endif()

if(APERTURA_PYTHON)
  find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
  find_package(pybind11 CONFIG REQUIRED)
  file(GLOB binding_sources CONFIGURE_DEPENDS python/bindings/*.cpp)
  pybind11_add_module(_core NO_EXTRAS ${binding_sources})
  apertura_configure(_core)
  apertura_compile_by_folder(_core ${binding_sources})
  # The bindings only forward calls, and they compile in half the time this way.
  target_compile_options(_core PRIVATE $<$<CONFIG:Release>:-O1>)
  target_link_libraries(_core PRIVATE apertura)
  install(TARGETS _core DESTINATION apertura COMPONENT python)
else()
  find_package(LAPACK REQUIRED)
  target_link_libraries(apertura PRIVATE LAPACK::LAPACK)
  target_compile_definitions(apertura PRIVATE APERTURA_LINKED_LAPACK)

  include(CMakePackageConfigHelpers)
  include(GNUInstallDirs)
  set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/apertura)
  write_basic_package_version_file(aperturaConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
  install(TARGETS apertura EXPORT aperturaTargets)
  install(DIRECTORY cpp/include/ DESTINATION include)
  install(EXPORT aperturaTargets NAMESPACE apertura:: DESTINATION ${config_dir})
  install(FILES cmake/aperturaConfig.cmake ${PROJECT_BINARY_DIR}/aperturaConfigVersion.cmake
    DESTINATION ${config_dir})
endif()

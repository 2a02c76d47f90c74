# As contrib/routemend of an ns-3 source tree. ns-3 finds what a module needs by searching this file's text.
if(COMMAND build_lib)
  include(cmake/Sources.cmake)
  include(cmake/RustCore.cmake)
  # For the tests. As an option, since ns-3 would export include directories to every user.
  add_compile_options("-I${CMAKE_CURRENT_SOURCE_DIR}/ns3-module/model")
  set(needed ${libenergy} ${libinternet} ${libmobility} ${libpropagation} ${libtraffic-control} ${libwifi})
  if(ENABLE_TESTS)
    list(APPEND needed ${libaodv} ${libapplications} ${libcsma} ${libflow-monitor} ${libinternet-apps}
         ${libolsr} ${libpoint-to-point} ${libspectrum} ${libwave})
  endif()
  build_lib(LIBNAME routemend SOURCE_FILES ${sources} HEADER_FILES ${public_headers}
            LIBRARIES_TO_LINK ${needed} TEST_SOURCES ${test_sources})
  # To 3.42, a module's sources are compiled in a target of their own.
  link_rust_core(${libroutemend} ${libroutemend}-obj)
  if(NS3_STATIC OR NS3_MONOLIB)
    cmake_language(DEFER DIRECTORY "${PROJECT_SOURCE_DIR}" CALL link_rust_core_into_combined_libraries)
  endif()
  return()
endif()

cmake_minimum_required(VERSION 3.18)
project(routemend VERSION 0.3.0 LANGUAGES CXX)

option(ROUTEMEND_EXAMPLES "Build the programs in examples/" ON)
option(ROUTEMEND_COMMAND "Build and install the routemend command too, and allow cpack" OFF)
option(ROUTEMEND_PYTHON "Install into the ns-3 of NS3_DIR as one of its modules, for its Python bindings" OFF)
option(ROUTEMEND_TESTS "Build the ns-3 test suites" OFF)
option(ROUTEMEND_WERROR "Treat warnings as errors" OFF)
if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The build type" FORCE)
endif()
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON)

include(cmake/Ns3.cmake)
include(cmake/Sources.cmake)
include(cmake/RustCore.cmake)

add_compile_options(-Wall -Wextra $<$<BOOL:${ROUTEMEND_WERROR}>:-Werror>)

list(APPEND public_headers ns3-module/routemend-module.h)
# Scripts include them from ns3/, as they do ns-3's own.
foreach(header IN LISTS public_headers)
  get_filename_component(name "${header}" NAME)
  file(CONFIGURE OUTPUT "include/ns3/${name}" CONTENT "#include \"${PROJECT_SOURCE_DIR}/${header}\"\n")
endforeach()

add_library(routemend SHARED ${sources})
add_library(routemend::routemend ALIAS routemend)
set_target_properties(routemend PROPERTIES OUTPUT_NAME ns3-routemend)
# In two units, ns-3's headers are read twice and not once for each source.
set_target_properties(routemend PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 16)
target_compile_options(routemend PRIVATE -fno-semantic-interposition)
target_compile_features(routemend PUBLIC cxx_std_${ns3_standard})
target_include_directories(routemend PUBLIC "$<BUILD_INTERFACE:${PROJECT_BINARY_DIR}/include>"
                                            $<INSTALL_INTERFACE:include>)
target_include_directories(routemend SYSTEM PUBLIC "${ns3_include}")
# Scripts also get the modules that they commonly use, where this ns-3 has them.
ns3_libraries(needed REQUIRED core network energy internet mobility propagation traffic-control wifi)
ns3_libraries(common applications internet-apps flow-monitor stats csma point-to-point spectrum antenna
              aodv olsr dsdv dsr netanim)
target_link_libraries(routemend PUBLIC ${needed} INTERFACE ${common})
link_rust_core(routemend)
include(cmake/Install.cmake)

if(ROUTEMEND_EXAMPLES)
  file(GLOB examples CONFIGURE_DEPENDS examples/*.cc)
  foreach(example IN LISTS examples)
    get_filename_component(name "${example}" NAME_WE)
    add_executable(${name} "${example}")
    target_link_libraries(${name} PRIVATE routemend)
  endforeach()
endif()

if(ROUTEMEND_TESTS)
  include(cmake/Tests.cmake)
endif()

if(ROUTEMEND_COMMAND)
  include(cmake/Command.cmake)
  include(cmake/Package.cmake)
endif()

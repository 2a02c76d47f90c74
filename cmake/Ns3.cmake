# Sets ns3_version, ns3_standard, ns3_include, ns3_libdir and ns3_library.
# The packaged CMake files of Debian and of the wheel name files that are not installed, so they are not used.

set(NS3_DIR "$ENV{NS3_DIR}" CACHE PATH "An ns-3 install prefix or built source tree; empty for the system's")
execute_process(
  COMMAND "${CMAKE_COMMAND}" -E env "NS3_DIR=${NS3_DIR}" bash "${CMAKE_CURRENT_LIST_DIR}/../scripts/find-ns3"
  OUTPUT_VARIABLE description ERROR_VARIABLE complaint RESULT_VARIABLE failed)
if(failed)
  message(FATAL_ERROR "${complaint}")
endif()
foreach(key version standard include libdir library)
  string(REGEX MATCH "${key}=([^\n]*)" line "${description}")
  set(ns3_${key} "${CMAKE_MATCH_1}")
endforeach()
message(STATUS "Using ns-${ns3_version} in ${ns3_libdir}")

# ns3_libraries(<variable> [REQUIRED] <module>...) gives the paths of the modules' libraries.
function(ns3_libraries variable)
  cmake_parse_arguments(arg REQUIRED "" "" ${ARGN})
  set(paths)
  foreach(module IN LISTS arg_UNPARSED_ARGUMENTS)
    string(REPLACE "@" "${module}" name "${ns3_library}")
    if(EXISTS "${ns3_libdir}/lib${name}.so")
      list(APPEND paths "${ns3_libdir}/lib${name}.so")
    elseif(arg_REQUIRED)
      message(FATAL_ERROR "The ns-3 in ${ns3_libdir} was built without its ${module} module")
    endif()
  endforeach()
  set(${variable} "${paths}" PARENT_SCOPE)
endfunction()

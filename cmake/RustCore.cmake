# Builds rust-core with cargo, which knows best when there is nothing to do.

find_program(CARGO cargo HINTS "$ENV{HOME}/.cargo/bin")
if(NOT CARGO)
  message(FATAL_ERROR "routemend needs Rust's cargo: see https://rustup.rs")
endif()

set(ROUTEMEND_PROTOCOLS "" CACHE PATH "A crate from `routemend new`, whose protocols the library is to have too")
if(ROUTEMEND_PROTOCOLS)
  get_filename_component(crate "${ROUTEMEND_PROTOCOLS}" ABSOLUTE)
  if(NOT EXISTS "${crate}/Cargo.toml")
    message(FATAL_ERROR "ROUTEMEND_PROTOCOLS: there is no ${crate}/Cargo.toml; `routemend new` writes such a crate")
  endif()
  # That archive has the core in it.
  set(archive_name libprotocols.a)
  set(cargo_command rustc --manifest-path "${crate}/Cargo.toml" --lib --no-default-features --crate-type staticlib)
else()
  set(archive_name libroutemend_core.a)
  set(cargo_command build --locked --package routemend-core)
endif()

set(cargo_dir "${CMAKE_CURRENT_BINARY_DIR}/cargo")
string(TOLOWER "${CMAKE_BUILD_TYPE}" build_type)
if(build_type STREQUAL "debug")
  set(cargo_profile dev)
  set(core_archive "${cargo_dir}/debug/${archive_name}")
else()
  set(cargo_profile release)
  set(core_archive "${cargo_dir}/release/${archive_name}")
endif()

add_custom_target(routemend-core
  COMMAND "${CMAKE_COMMAND}" -E env "CARGO_TARGET_DIR=${cargo_dir}"
          "${CARGO}" ${cargo_command} --profile ${cargo_profile}
  WORKING_DIRECTORY "${CMAKE_CURRENT_LIST_DIR}/.."
  BYPRODUCTS "${core_archive}"
  VERBATIM)

# What a target needs to compile the module's sources, and to link them.
add_library(routemend-bridge INTERFACE)
add_dependencies(routemend-bridge routemend-core)
list(TRANSFORM source_folders PREPEND "${CMAKE_CURRENT_SOURCE_DIR}/" OUTPUT_VARIABLE own_folders)
target_include_directories(routemend-bridge INTERFACE ${own_folders})
target_include_directories(routemend-bridge SYSTEM INTERFACE "${cargo_dir}/cxxbridge"
                           "${CMAKE_CURRENT_SOURCE_DIR}/rust-core/include")
target_compile_definitions(routemend-bridge INTERFACE $<$<BOOL:${ROUTEMEND_PROTOCOLS}>:ROUTEMEND_PROTOCOLS>)
target_link_libraries(routemend-bridge INTERFACE "${core_archive}" pthread dl m rt util)
target_link_options(routemend-bridge INTERFACE
  # Rust's own symbols would clash with those of any other Rust library in the program.
  "LINKER:--exclude-libs,${archive_name}" "LINKER:--gc-sections"
  # To 3.45, ns-3's Python loader takes paths in Rust's debug strings for libraries that it must find.
  "LINKER:--compress-debug-sections=zlib")

# link_rust_core(<target>...) skips those that do not exist.
function(link_rust_core)
  foreach(target IN LISTS ARGN)
    if(TARGET ${target})
      # As a property it mixes with either form of target_link_libraries, and is not exported.
      set_property(TARGET ${target} APPEND PROPERTY LINK_LIBRARIES routemend-bridge)
    endif()
  endforeach()
endfunction()

# For --enable-static and --enable-monolib, whose targets ns-3 makes after it has read every module.
function(link_rust_core_into_combined_libraries)
  link_rust_core(${libroutemend}-obj ${lib-ns3-monolib})
  if(TARGET ${lib-ns3-static})
    set_property(TARGET ${lib-ns3-static} APPEND PROPERTY INTERFACE_LINK_LIBRARIES $<LINK_ONLY:routemend-bridge>)
  endif()
endfunction()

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

function(link_rust_core target)
  # Older ns-3 compiles a module's sources in a target of their own.
  foreach(compiled ${target} ${target}-obj)
    if(TARGET ${compiled})
      add_dependencies(${compiled} routemend-core)
      target_include_directories(${compiled} SYSTEM PRIVATE "${cargo_dir}/cxxbridge"
                                 "${CMAKE_CURRENT_SOURCE_DIR}/rust-core/include")
      target_compile_definitions(${compiled} PRIVATE $<$<BOOL:${ROUTEMEND_PROTOCOLS}>:ROUTEMEND_PROTOCOLS>)
    endif()
  endforeach()
  # As a property it mixes with either form of target_link_libraries.
  set_property(TARGET ${target} APPEND PROPERTY LINK_LIBRARIES "${core_archive}" pthread dl m rt util)
  # Rust's own symbols would clash with those of any other Rust library in the program.
  target_link_options(${target} PRIVATE "LINKER:--exclude-libs,${archive_name}" "LINKER:--gc-sections")
endfunction()

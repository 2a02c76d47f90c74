# Builds rust-core with cargo, which knows best when there is nothing to do.

find_program(CARGO cargo HINTS "$ENV{HOME}/.cargo/bin")
if(NOT CARGO)
  message(FATAL_ERROR "routemend needs Rust's cargo: see https://rustup.rs")
endif()

set(cargo_dir "${CMAKE_CURRENT_BINARY_DIR}/cargo")
if(CMAKE_BUILD_TYPE STREQUAL "Debug")
  set(cargo_profile dev)
  set(core_archive "${cargo_dir}/debug/libroutemend_core.a")
else()
  set(cargo_profile release)
  set(core_archive "${cargo_dir}/release/libroutemend_core.a")
endif()

add_custom_target(routemend-core
  COMMAND "${CMAKE_COMMAND}" -E env "CARGO_TARGET_DIR=${cargo_dir}"
          "${CARGO}" build --locked --package routemend-core --profile ${cargo_profile}
  WORKING_DIRECTORY "${CMAKE_CURRENT_LIST_DIR}/.."
  BYPRODUCTS "${core_archive}"
  VERBATIM)

function(link_rust_core target)
  add_dependencies(${target} routemend-core)
  target_include_directories(${target} SYSTEM PRIVATE "${cargo_dir}/cxxbridge")
  target_link_libraries(${target} PRIVATE "${core_archive}" pthread dl m rt util)
  # Rust's own symbols would clash with those of any other Rust library in the program.
  target_link_options(${target} PRIVATE "LINKER:--exclude-libs,libroutemend_core.a" "LINKER:--gc-sections")
endfunction()

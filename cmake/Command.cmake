# Builds the routemend command with cargo, and installs it with its man page and completions.

set(command_dir "${PROJECT_BINARY_DIR}/command")
set(command "${command_dir}/release/routemend")
add_custom_target(routemend-command ALL
  COMMAND "${CMAKE_COMMAND}" -E env "NS3_DIR=${NS3_DIR}"
          "${CARGO}" build --locked --release --manifest-path "${PROJECT_SOURCE_DIR}/Cargo.toml"
          --target-dir "${command_dir}"
  COMMAND "${command}" man > routemend.1
  COMMAND "${command}" completions bash > routemend.bash
  COMMAND "${command}" completions zsh > _routemend
  COMMAND "${command}" completions fish > routemend.fish
  VERBATIM)

install(PROGRAMS "${command}" DESTINATION bin)
install(FILES "${PROJECT_BINARY_DIR}/routemend.1" DESTINATION share/man/man1)
install(FILES "${PROJECT_BINARY_DIR}/routemend.bash" DESTINATION share/bash-completion/completions RENAME routemend)
install(FILES "${PROJECT_BINARY_DIR}/_routemend" DESTINATION share/zsh/vendor-completions)
install(FILES "${PROJECT_BINARY_DIR}/routemend.fish" DESTINATION share/fish/vendor_completions.d)
install(FILES README.md LICENSE CITATION.cff DESTINATION share/doc/routemend)
install(DIRECTORY docs examples DESTINATION share/doc/routemend)

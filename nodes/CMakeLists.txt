# Lets `colcon build` make the ROS package rufa. Cargo does the building.
cmake_minimum_required(VERSION 3.16)
project(rufa NONE)

find_package(ament_cmake_core REQUIRED)
find_program(CARGO cargo HINTS "$ENV{HOME}/.cargo/bin")
if(NOT CARGO)
  message(FATAL_ERROR "cargo is not on the PATH; install Rust with rustup")
endif()

get_filename_component(checkout "${PROJECT_SOURCE_DIR}/.." REALPATH)
set(CARGO_TARGET_DIR "${PROJECT_BINARY_DIR}/cargo" CACHE PATH "Where cargo builds")
file(STRINGS "${PROJECT_SOURCE_DIR}/interfaces.txt" interfaces REGEX "^[a-z]")
string(REPLACE ";" "$<SEMICOLON>" interfaces "${interfaces}")

# The first command is `forget_r2r_bindings` of scripts/setup/run, which gives the reason.
file(MAKE_DIRECTORY "${CARGO_TARGET_DIR}")
add_custom_target(cargo ALL
  COMMAND find "${CARGO_TARGET_DIR}" -path "*/build/r2r-*/out/*/done" -delete
  COMMAND "${CMAKE_COMMAND}" -E env "IDL_PACKAGE_FILTER=${interfaces}"
    "${CARGO}" build --locked --release --workspace --all-features --target-dir "${CARGO_TARGET_DIR}"
  WORKING_DIRECTORY "${checkout}"
  VERBATIM)

file(GLOB sources "${checkout}/nodes/src/bin/*" "${checkout}/sim_nodes/src/bin/*")
foreach(source IN LISTS sources)
  get_filename_component(node "${source}" NAME_WE)
  install(PROGRAMS "${CARGO_TARGET_DIR}/release/${node}" DESTINATION lib/rufa)
endforeach()
install(PROGRAMS "${CARGO_TARGET_DIR}/release/rufa" DESTINATION bin)
install(DIRECTORY "${checkout}/launch" "${checkout}/config" DESTINATION share/rufa)

ament_package()

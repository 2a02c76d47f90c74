cmake_minimum_required(VERSION 3.18)
project(outside LANGUAGES CXX)

find_package(routemend REQUIRED)
add_executable(outside routemend-minimal.cc)
target_link_libraries(outside PRIVATE routemend::routemend)
add_executable(only-buildings only-buildings.cc)
target_link_libraries(only-buildings PRIVATE routemend::routemend)

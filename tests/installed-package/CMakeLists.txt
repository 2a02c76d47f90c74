cmake_minimum_required(VERSION 3.18)
project(outside LANGUAGES CXX)

find_package(routemend REQUIRED)
add_executable(outside routemend-minimal.cc)
target_link_libraries(outside PRIVATE routemend::routemend)

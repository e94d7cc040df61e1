# Commands register themselves, so their objects go straight into the executable.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc)
add_executable(fabplan ${sources})
target_link_libraries(fabplan PRIVATE fabplan_analysis)

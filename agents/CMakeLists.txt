fabplan_library(fabplan_agents fabplan_common)
fabplan_optimise(reduction)
fabplan_optimise(subproblem)
# Its vectors are passed only between inlined functions, so their calling convention is of no matter.
set_property(SOURCE subproblem/saddle_point.cc APPEND PROPERTY COMPILE_OPTIONS -Wno-psabi)

# The program that calls a policy in Python is compiled in, so a manager needs no other file.
file(READ script/host.py host)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS script/host.py)
configure_file(script/host_source.cc.in host_source.cc @ONLY)
target_sources(fabplan_agents PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/host_source.cc)

fabplan_executable(fabplan-manufacturing manufacturing/main.cc fabplan_agents)
fabplan_executable(fabplan-product product/main.cc fabplan_agents)
if(FABPLAN_MPI)
  add_subdirectory(mpi)
endif()

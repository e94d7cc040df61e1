# `cmake --install`: what goes where.
include(GNUInstallDirs)

# `fabplan run` finds the three parties beside itself.
set(programs fabplan fabplan-headquarters fabplan-manufacturing fabplan-product)
install(TARGETS ${programs})
install(DIRECTORY configs DESTINATION ${CMAKE_INSTALL_DATADIR}/fabplan)
file(GLOB jobs deploy/slurm/*.sbatch)
install(PROGRAMS ${jobs} DESTINATION ${CMAKE_INSTALL_DATADIR}/fabplan/slurm)
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR})
# The manual links to these for every field of a message or a settings file.
install(DIRECTORY proto DESTINATION ${CMAKE_INSTALL_DOCDIR} FILES_MATCHING PATTERN *.proto)
install(FILES python/examples/product_manager.py DESTINATION ${CMAKE_INSTALL_DOCDIR}/python/examples)
install(FILES README.md deploy/debian/copyright DESTINATION ${CMAKE_INSTALL_DOCDIR} OPTIONAL)
install(DIRECTORY deploy/systemd/ DESTINATION lib/systemd/system)

install(CODE "
  set(scratch \"${PROJECT_BINARY_DIR}/manuals\")
  set(share \"${CMAKE_INSTALL_DATADIR}\")" ALL_COMPONENTS)
function(fabplan_install_manuals component)
  list(TRANSFORM ARGN REPLACE ".+" "$<TARGET_FILE:\\0>")
  install(CODE "set(programs \"${ARGN}\")" COMPONENT ${component})
  install(SCRIPT cmake/install_manuals.cmake COMPONENT ${component})
endfunction()
fabplan_install_manuals(main ${programs})

# A component of its own, so that the main package does not need MPI.
if(TARGET fabplan-manager-mpi)
  install(TARGETS fabplan-manager-mpi COMPONENT mpi OPTIONAL)
  fabplan_install_manuals(mpi fabplan-manager-mpi)
endif()

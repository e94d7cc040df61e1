fabplan_library(fabplan_analysis fabplan_headquarters fabplan_agents)

# The report's page is compiled in, so an installed fabplan needs no other file. Scripts run in
# this order.
set(page ${CMAKE_CURRENT_SOURCE_DIR}/report/page)
set(page_html page.html)
set(page_style page.css)
set(page_script elements.js tables.js heat.js figures.js memo.js plan.js why.js outlook.js
  tools.js allotments.js negotiation.js round.js replay.js study.js main.js)
foreach(part html style script)
  set(${part} "")
  foreach(name ${page_${part}})
    file(READ ${page}/${name} text)
    string(APPEND ${part} "${text}")
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${page}/${name})
  endforeach()
endforeach()
configure_file(report/page_sources.cc.in page_sources.cc @ONLY)
target_sources(fabplan_analysis PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/page_sources.cc)

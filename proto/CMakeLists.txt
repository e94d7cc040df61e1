file(GLOB protos CONFIGURE_DEPENDS *.proto)
set(generated ${PROJECT_BINARY_DIR}/generated)
file(MAKE_DIRECTORY ${generated})
foreach(proto ${protos})
  get_filename_component(name ${proto} NAME_WE)
  add_custom_command(
    OUTPUT ${generated}/proto/${name}.pb.cc ${generated}/proto/${name}.pb.h
    COMMAND protobuf::protoc -I ${PROJECT_SOURCE_DIR} --cpp_out ${generated} ${proto}
    DEPENDS ${proto})
  list(APPEND sources ${generated}/proto/${name}.pb.cc)
endforeach()

add_library(fabplan_proto STATIC ${sources})
target_include_directories(fabplan_proto SYSTEM PUBLIC ${generated})
target_include_directories(fabplan_proto PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(fabplan_proto PUBLIC protobuf::libprotobuf)

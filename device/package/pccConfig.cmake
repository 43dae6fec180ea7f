# find_package(pcc) gives pcc::pcc, which is static, and with an operating system also pcc::shared.
if(TARGET pcc::pcc)
    return()
endif()
get_filename_component(_pcc_prefix "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)
string(REPLACE " " ";" _pcc_system "@SYSTEM@")

add_library(pcc::pcc STATIC IMPORTED)
set_target_properties(pcc::pcc PROPERTIES
    IMPORTED_LOCATION "${_pcc_prefix}/lib/libpcc.a"
    INTERFACE_INCLUDE_DIRECTORIES "${_pcc_prefix}/include"
    INTERFACE_LINK_LIBRARIES "${_pcc_system}")

if(EXISTS "${_pcc_prefix}/lib/libpcc${CMAKE_SHARED_LIBRARY_SUFFIX}")
    add_library(pcc::shared SHARED IMPORTED)
    set_target_properties(pcc::shared PROPERTIES
        IMPORTED_LOCATION "${_pcc_prefix}/lib/libpcc${CMAKE_SHARED_LIBRARY_SUFFIX}"
        INTERFACE_INCLUDE_DIRECTORIES "${_pcc_prefix}/include")
endif()
unset(_pcc_prefix)
unset(_pcc_system)

foreach(folder reference models filters training)
  add_subdirectory(${folder})
endforeach()

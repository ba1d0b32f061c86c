# Joins the page's files into one C++ string literal, in the file OUTPUT.
file(READ ${CMAKE_CURRENT_LIST_DIR}/page.html page)
file(READ ${CMAKE_CURRENT_LIST_DIR}/page.css STYLE)
foreach(name dom picture viewer list page)
  file(READ ${CMAKE_CURRENT_LIST_DIR}/${name}.js text)
  string(APPEND SCRIPT "${text}")
endforeach()
string(CONFIGURE "${page}" page @ONLY)
file(WRITE ${OUTPUT} "R\"page(${page})page\"\n")

"""Tables as people save them: delimiters, numbers, headings and units. Nothing here knows a table's subject."""

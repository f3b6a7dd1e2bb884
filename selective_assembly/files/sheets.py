ESCAPED_COLUMN = "id_escaped"

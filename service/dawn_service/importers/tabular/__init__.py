"""Tables as people save them, in CSV or a workbook: rows, headers and numbers."""

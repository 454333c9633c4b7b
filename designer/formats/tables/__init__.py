"""Stage 2, for tables: from text or a workbook to a sheet of cells."""

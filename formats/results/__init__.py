"""A result as files: its tables, its workbook, and its JSON coming back."""

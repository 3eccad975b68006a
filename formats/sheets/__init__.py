"""The cells, headers and encodings of any CSV file or workbook. It knows no railway."""

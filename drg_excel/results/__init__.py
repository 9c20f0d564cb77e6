"""What the library's calls give back: frozen values that hold no workbook and calculate nothing."""

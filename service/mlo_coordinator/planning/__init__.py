"""Planning the APs' channels and widths, and applying a plan safely. No I/O happens here."""

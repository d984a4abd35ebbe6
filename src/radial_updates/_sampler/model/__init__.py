"""Any potential as one C function pointer, which is all that the compiled core knows of it."""

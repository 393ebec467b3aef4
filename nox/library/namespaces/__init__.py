"""One module for each namespace, and for the methods of each kind of receiver."""

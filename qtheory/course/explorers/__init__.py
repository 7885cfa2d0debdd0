"""The lessons' explorers, one module for each lesson. `qtheory.explorer(id)` finds them."""

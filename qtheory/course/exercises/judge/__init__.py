"""What the kinds of exercise use to read and compare answers. A JavaScript file follows the Python one of its name."""

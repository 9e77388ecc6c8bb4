"""The C that goes into FMUs. `model.h` is the place to start reading."""

"""One function per workflow rule: read its inputs, call the library, write its outputs."""

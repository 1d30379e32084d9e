"""One function per workflow rule: read inputs, call the science, write outputs."""

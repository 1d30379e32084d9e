"""Reference points, the control rule, projections and status."""

"""An access point that a person sets by hand."""

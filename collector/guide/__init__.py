"""A survey on foot: what `collect` and `demo` do, ask and show."""

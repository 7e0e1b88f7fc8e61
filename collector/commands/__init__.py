"""One module a command. Each parses, calls and prints, in a function named `command`."""

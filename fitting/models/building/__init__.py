"""The model `building`: the signal of every AP in one fit. docs/building-model.md explains the method."""

NAME = "building"

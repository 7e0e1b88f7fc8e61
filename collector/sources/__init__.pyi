from .observations import load

__all__ = ["load"]

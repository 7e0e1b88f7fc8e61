from .errors import CaptureFileError, EquipmentError

__all__ = ["CaptureFileError", "EquipmentError"]

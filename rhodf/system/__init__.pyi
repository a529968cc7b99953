from .stopping import temporary

__all__ = ["temporary"]

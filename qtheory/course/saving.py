"""The hook that a JupyterHub's configuration names, to keep the explorers' stills in saved notebooks."""

from qtheory.course.lab.stills import before_save

__all__ = ["before_save"]

"""The interactive part of a page, which leads from a front to one design."""

from studies.report.explorer.designs import Column, Explorer, SizeStep
from studies.report.explorer.sizes import size_steps

__all__ = ["Column", "Explorer", "SizeStep", "size_steps"]

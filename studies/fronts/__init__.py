"""Read the files in which users keep their fronts."""

from studies.fronts.reader import FrontFile, read_front

__all__ = ["FrontFile", "read_front"]

"""`compare`: several algorithms on the same problems and seeds."""

from studies.comparing.study import compare as compare  # a release defined it in this module

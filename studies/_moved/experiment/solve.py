from studies.solving.study import *

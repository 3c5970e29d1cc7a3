from studies.comparing.study import *

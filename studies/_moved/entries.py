from studies.comparing.entries import *

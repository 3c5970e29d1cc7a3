from tuning.jobs.outages import *

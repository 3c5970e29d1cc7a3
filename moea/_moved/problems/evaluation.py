from moea.evaluation.buffers import *

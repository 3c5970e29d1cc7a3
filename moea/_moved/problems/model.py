from moea.evaluation.model import *

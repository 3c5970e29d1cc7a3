from moea.epsilon.record import *

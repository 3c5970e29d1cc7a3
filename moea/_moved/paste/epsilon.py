from moea.epsilon.advice import *

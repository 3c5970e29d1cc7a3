from moea.epsilon.thinning import *

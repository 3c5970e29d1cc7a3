from moea.evaluation.model import *
from moea.evaluation.model import _go_on as _go_on

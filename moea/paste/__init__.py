"""The ε to paste that one run gives, and its trial on a surrogate of the problem."""

import Csp2ccs.Obligation

import Csp2ccs.Spec.Criteria
import Csp2ccs.Obligation

import Csp2ccs.Spec.Criteria
import Csp2ccs.Spec.Labelled
import Csp2ccs.Invariants
import Csp2ccs.Obligation
import Csp2ccs.Audit

# make          checks every .v file under theories/ and model/, also those that you add, and fails
#               unless every generated lemma is there and rests on no axiom. It ends by naming
#               each assertion that is refuted, and all that the export left out
# make coqchk   checks it all again with coqchk, and fails on an axiom anywhere, in your files too
# make clean

@FACTS@

ifeq ($(shell command -v coqc),)
COQC ?= rocq compile
COQDEP ?= rocq dep
COQCHK ?= rocq check
else
COQC ?= coqc
COQDEP ?= coqdep
COQCHK ?= coqchk
endif
LIMIT ?= $(if $(shell command -v timeout),timeout --foreground 3600)

LOAD_PATH := $(shell cat _CoqProject)
SOURCES := $(sort $(GENERATED) $(shell find -L theories model -name '[A-Za-z]*.v'))
MODULES := $(subst /,.,$(patsubst theories/%.v,Csp2ccs.%,$(SOURCES:model/%.v=Model.%)))
REMOVE_COMPILED := find -L theories model .audit \( -name '*.vo' -o -name '*.vo[ks]' \
  -o -name '*.glob' -o -name '.*.aux' -o -name answer.txt \) -exec rm -f {} +

# Large terms need a deep stack, and are read faster with these settings of the collector.
RUN := OCAMLRUNPARAM=s=2M,o=800,i=8M $(LIMIT)
COMPILE = ulimit -s "$$(ulimit -H -s)"; $(APART) $(RUN) $(COQC) $(FLAGS) $(LOAD_PATH)

# Only your own files see other libraries, unless the standard library is installed as one of them.
WHERE := $(shell $(RUN) $(COQC) -where 2> /dev/null)
ifneq ($(wildcard $(WHERE)/theories/Lists/List.vo $(WHERE)/user-contrib/Stdlib),)
$(GENERATED:.v=.vo) .audit/answer.txt: APART := \
  unset COQPATH ROCQPATH; XDG_DATA_HOME=/dev/null XDG_DATA_DIRS=/dev/null
endif

.PHONY: all coqchk clean
.DELETE_ON_ERROR:

all: $(SOURCES:.v=.vo) .audit/answer.txt
	@cat .audit/answer.txt
	@test "$$(cat .audit/answer.txt)" = 'Closed under the global context' || \
	  { echo 'FAILED: a generated lemma rests on an assumption.' >&2; exit 1; }
	@test $(OBLIGATIONS) != 0 || { echo 'FAILED: there are no obligations.' >&2; exit 1; }
	@cat .audit/summary.txt

%.vo: %.v
	@echo $(COQC) $<; $(COMPILE) $<

.audit/answer.txt: .audit/Assumptions.v $(GENERATED) $(GENERATED:.v=.vo)
	@$(COMPILE) $< > $@

coqchk: all
	$(RUN) $(COQCHK) -silent -o $(LOAD_PATH) $(MODULES) > .audit/coqchk.txt 2>&1 || \
	  { cat .audit/coqchk.txt; exit 1; }
	@cat .audit/coqchk.txt
	@for kind in Axioms type-in-type '(co)fixpoints' 'positivity is assumed'; do \
	  grep -qF "$$kind: <none>" .audit/coqchk.txt || { echo "FAILED: see '$$kind'." >&2; exit 1; }; \
	done

clean:
	$(REMOVE_COMPILED)
	rm -f .depend

ifneq ($(MAKECMDGOALS),clean)
MISSING := $(filter-out $(wildcard $(GENERATED)),$(GENERATED))
ifneq ($(MISSING),)
$(error $(firstword $(MISSING)) is missing, so there are no obligations to check. Export again)
endif

# One version of Coq cannot read what another compiled.
$(shell now="$$($(RUN) $(COQC) --version)"; [ "$$(cat .audit/version.txt 2> /dev/null || echo "$$now")" = "$$now" ] || \
  $(REMOVE_COMPILED); echo "$$now" > .audit/version.txt)

.depend: $(SOURCES) Makefile
	@$(RUN) $(COQDEP) $(LOAD_PATH) $(SOURCES) > $@

include .depend
endif

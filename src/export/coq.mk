# `make` checks every .v file under theories/ and model/, also those that you add.

ifeq ($(shell command -v coqc),)
COQC ?= rocq compile
COQDEP ?= rocq dep
else
COQC ?= coqc
COQDEP ?= coqdep
endif

LOAD_PATH := $(shell cat _CoqProject)
SOURCES := $(shell find theories model -name '[A-Za-z]*.v')

.PHONY: all clean
.DELETE_ON_ERROR:

all: $(SOURCES:.v=.vo)

# Large terms need a deep stack.
%.vo: %.v
	@ulimit -s "$$(ulimit -H -s)"; echo $(COQC) $<; $(COQC) $(LOAD_PATH) $<

.depend: $(SOURCES)
	@$(COQDEP) $(LOAD_PATH) $(SOURCES) > $@

clean:
	find theories model \( -name '*.vo' -o -name '*.vo[ks]' -o -name '*.glob' -o -name '.*.aux' \) -delete
	rm -f .depend

ifneq ($(MAKECMDGOALS),clean)
include .depend
endif

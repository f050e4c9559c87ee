# Builds ../build/extract/csp2ccs-extracted. `make extract` at the top level compiles THEORIES first.

THEORIES ?= ../build/theories
OUTPUT ?= ../build/extract
COQC ?= $(if $(shell command -v coqc),coqc,rocq compile)
LIMIT := $(if $(shell command -v timeout),timeout 300)
SOURCES := sexp.ml terms.ml main.ml

$(OUTPUT)/csp2ccs-extracted: Extract.v $(SOURCES) $(wildcard $(THEORIES)/Executable/*.vo)
	mkdir -p $(OUTPUT)
	cp Extract.v $(SOURCES) $(OUTPUT)
	cd $(OUTPUT) && $(LIMIT) $(COQC) -q -w -unknown-warning,-deprecated-from-Coq,-extraction-default-directory \
	  -Q $(abspath $(THEORIES)) Csp2ccs Extract.v
	cd $(OUTPUT) && ocamlfind ocamlopt -o csp2ccs-extracted model.mli model.ml $(SOURCES)

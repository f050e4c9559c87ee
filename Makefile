# make check-proofs   build the Coq library, audit it, and prove the obligations of FILES
# make test           all of that, and every test
# docs/development.md lists the other targets.

FILES ?= $(wildcard examples/*.csp)
SEED ?= 1
CARGO ?= cargo
CSP2CCS := $(or $(CARGO_TARGET_DIR),target)/debug/csp2ccs
THEORIES := $(shell find theories -name '[A-Za-z]*.v')
MODULES := $(subst /,.,$(THEORIES:theories/%.v=Csp2ccs.%))
COQCHK = $(if $(shell command -v coqchk),coqchk,rocq check)
LIMIT := $(if $(shell command -v timeout),timeout 1800)

.PHONY: check-proofs test test-rust lint coq binary library audit prove check-lean check-install \
        extract bench bench-behaviour fuzz clean
.DELETE_ON_ERROR:
# Cargo schedules its own jobs.
unexport MAKEFLAGS MFLAGS

check-proofs: audit prove

test: check-proofs test-rust

test-rust: prove
	$(CARGO) test --locked

lint:
	$(CARGO) fmt --check
	$(CARGO) clippy --locked --all-targets -- -D warnings
	$(CARGO) check --locked

coq:
	@sh scripts/require-coq.sh

binary:
	$(CARGO) build --locked

# The library is compiled into the tool's cache, which `prove` and the tests share.
library: coq binary
	$(CSP2CCS) library --output build

prove: library
	@for file in $(FILES); do echo "== $$file"; $(CSP2CCS) prove --reuse "$$file" || exit; done

audit: build/audit.txt

# coqchk checks the compiled files again, and lists every axiom and unchecked definition in them.
build/audit.txt: $(THEORIES) | library
	$(LIMIT) $(COQCHK) -silent -o -Q build/theories Csp2ccs $(MODULES) > $@ 2>&1 || { cat $@; exit 1; }
	@cat $@
	@for kind in Axioms type-in-type '(co)fixpoints' 'positivity is assumed'; do \
	  grep -qF "$$kind: <none>" $@ || { echo "The audit failed: see '$$kind' above."; exit 1; }; \
	done

check-lean: binary
	@command -v lake > /dev/null || { \
	  echo "Lean did NOT run: lake is not installed. See https://lean-lang.org/install"; exit 1; }
	cd theories/lean && lake build
	@for file in $(FILES); do \
	  folder="build/lean/$$(basename "$$file")"; \
	  $(CSP2CCS) export "$$file" --to lean --output "$$folder" > /dev/null || exit; \
	  (cd "$$folder" && lake build) || exit; \
	done

# Builds the tool from a clone and from its package, and proves with each from an empty cache.
check-install: coq
	sh scripts/check-install.sh

bench: coq
	$(CARGO) bench --locked --bench prove

extract: library
	$(MAKE) -C extract

bench-behaviour: extract
	$(CARGO) bench --locked --bench behaviour

fuzz:
	$(CARGO) run --locked --release -- fuzz --seed $(SEED) --tests 100000

clean:
	rm -rf build theories/lean/.lake
	$(CARGO) clean

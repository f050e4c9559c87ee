# make check-proofs   build the Coq library, audit it, and prove the obligations of FILES
#                     FILES="a.csp 'my model.csp'" names the files, and ARGS="-p 'SYS(3)'" adds options
# make check-assertions   have Coq prove the assertions of FILES; with PROVE= only decide them
# make test           all of that, and the tests
# docs/development.md lists the other targets.

FILES ?= examples/*.csp
ARGS ?=
PROVE ?= --prove --reuse
SEED ?= 1
SUITES ?= trixie forky
RECORDED ?= ../shared/recorded.tsv
CARGO ?= cargo
CSP2CCS := "$(or $(CARGO_TARGET_DIR),target)/debug/csp2ccs"
# The script reads these as the user wrote them, so make must not expand a $ in them.
export FILES_AS_WRITTEN := $(value FILES)
export ARGS_AS_WRITTEN := $(value ARGS)
FOR_EACH_FILE := sh scripts/for-each-file.sh $(CSP2CCS)
BUILD_MERC := $(CARGO) build --locked --manifest-path tests/merc/Cargo.toml --example refines --target-dir build/merc

.PHONY: check-proofs test test-rust lint coq binary library audit prove check-lean check-install \
        provers check-provers check-assertions check-merc merc extract bench bench-lean \
        bench-behaviour bench-assert bench-monitor recorded fuzz clean
.DELETE_ON_ERROR:
# Cargo schedules its own jobs.
unexport MAKEFLAGS MFLAGS

check-proofs: audit prove

test: check-proofs check-assertions test-rust

# After those two, since Cargo replaces the binary that they run.
test-rust: prove check-assertions
	$(CARGO) test --locked

lint:
	$(CARGO) fmt --check
	$(CARGO) clippy --locked --all-targets -- -D warnings
	$(CARGO) check --locked

coq:
	@sh scripts/require-coq.sh

# Alone, the binary gets other features of its dependencies, and so would be compiled twice.
test check-provers: ALONG_WITH := --bins --tests
binary:
	$(CARGO) build --locked $(ALONG_WITH)

# The library is compiled into the tool's cache, which `prove` and the tests share.
library: coq binary
	$(CSP2CCS) library --output build

prove: library
	@$(FOR_EACH_FILE) prove --reuse --strict

check-assertions: $(if $(PROVE),library,binary)
	@$(FOR_EACH_FILE) assert --strict $(PROVE)

audit: library
	@sh scripts/audit-library.sh build

# Needs only `lean`. Where `lake` exists, it also builds the library and the exports with that.
check-lean: binary
	@sh scripts/check-lean.sh $(CSP2CCS) build/lean

# Builds the tool from a clone and from its package, and proves with each from an empty cache.
check-install: coq
	sh scripts/check-install.sh

# Coq 8.20 and Rocq 9, unpacked from Debian.
provers: $(SUITES:%=build/provers/%/bin)

build/provers/%/bin:
	sh scripts/debian-coq.sh $* build/provers/$*

check-provers: coq binary provers
	sh scripts/check-provers.sh $(CSP2CCS) build/provers $(SUITES)

bench: coq
	$(CARGO) bench --locked --bench prove --bench certify

bench-lean: coq
	$(CARGO) bench --locked --bench lean

extract: library
	$(MAKE) -C extract

bench-behaviour: extract
	$(CARGO) bench --locked --bench coordinators --bench behaviour

# MERC's refinement checker, which the tests of `assert` compare with.
merc:
	$(BUILD_MERC)

check-merc: merc
	CSP2CCS_REQUIRE_MERC=1 $(CARGO) test --locked --test assertion agrees_with_merc

bench-assert:
	$(BUILD_MERC) --release
	$(CARGO) bench --locked --bench assert

# RECORDED is a table of FDR's verdicts, and CHECKOUTS a folder with the repositories that it names.
recorded:
	$(CARGO) bench --locked --bench recorded -- "$(RECORDED)" "$(CHECKOUTS)"

bench-monitor:
	$(CARGO) bench --locked --bench monitor

fuzz:
	$(CARGO) run --locked --release -- fuzz --seed $(SEED) --tests 100000

clean:
	rm -rf build theories/lean/.lake theories/lean/lake-manifest.json
	$(CARGO) clean

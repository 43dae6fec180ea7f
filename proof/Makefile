# `make` builds the proof and the extracted model, and prints each theorem's assumptions.
# `make compare` holds the Rust checker and runtime to that model, and `make weaken` shows that this can fail.

CASES = 3000
# The safe programs that must have a certificate of proved rules alone. console.c has removals that rest on others.
INSIDE = buffer_and_length checked_header masked_ring pointer_runs_to_end
FOLDERS = -Q language Pcc -Q checker Pcc -Q soundness Pcc -Q ranges Pcc -Q results Pcc
SOURCES = $(wildcard language/*.v checker/*.v soundness/*.v ranges/*.v) results/Theorems.v results/Examples.v
MODEL = sexp.ml reader.ml search.ml claims.ml certificates.ml runs.ml main.ml
BINARIES = $(or $(CARGO_TARGET_DIR),../target)/debug
COMPARE = $(BINARIES)/examples/compare build/model

all: assumptions lemmas build/model

assumptions: $(SOURCES:.v=.vo)
	@coqtop -q -batch $(FOLDERS) -l results/Assumptions.v | tee build/assumptions
	@test "$$(grep -c 'Closed under the global context' build/assumptions)" = "$$(grep -c '^ *Theorem' results/Theorems.v)"
	@! grep -nwE 'Admitted|admit|Axiom|Parameter|Conjecture' $(SOURCES)

# Each lemma that the manual names must exist.
lemmas:
	@grep -ohE '`([A-Za-z]+Sound|Simulation)\.[a-z_]{2,}`' ../docs/*.md | tr -d '`' | while IFS=. read -r file lemma; do \
	    grep -qE "(Lemma|Theorem) $$lemma " */$$file.v || { echo "error: the manual names $$file.$$lemma, which does not exist"; exit 1; }; \
	done

%.vo: %.v
	@echo coqc $<
	@coqc -q -noglob $(FOLDERS) $<

build/model: model/Extract.v $(addprefix model/,$(MODEL)) ranges/Bound.vo
	cp model/* build
	cd build && coqc -q -noglob -Q ../language Pcc -Q ../checker Pcc -Q ../ranges Pcc Extract.v
	cd build && ocamlfind ocamlopt -w -a proved.mli proved.ml $(MODEL) -o model

# The features are those of `cargo test --workspace`, so after that there is nothing to build.
binaries:
	cd .. && cargo build --quiet --workspace --bins --examples

corpus: build/model binaries
	./produce-corpus $(BINARIES)/pcc-produce build/corpus
	$(COMPARE) bundles build/corpus/*/*.pcc
	$(COMPARE) inside $(INSIDE:%=build/corpus/safe/%.pcc)

random: build/model binaries
	$(COMPARE) random $(CASES)

compare: all corpus random

weaken: build/model
	./weaken

build/dependencies: $(SOURCES)
	@mkdir -p build
	@coqdep $(FOLDERS) $(SOURCES) > $@

clean:
	rm -rf build */*.vo */*.vok */*.vos */.*.aux .lia.cache .nia.cache

-include build/dependencies

.PHONY: all assumptions lemmas binaries corpus random compare weaken clean

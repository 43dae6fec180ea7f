# `make` builds the proof and the extracted model, and prints each theorem's assumptions.
# `make compare` holds the Rust checker and runtime to that model, and `make weaken` shows that this can fail.

CASES = 3000
FOLDERS = -Q language Pcc -Q checker Pcc -Q soundness Pcc -Q ranges Pcc -Q results Pcc
SOURCES = $(wildcard language/*.v checker/*.v soundness/*.v ranges/*.v) results/Theorems.v results/Examples.v
MODEL = sexp.ml reader.ml search.ml claims.ml certificates.ml runs.ml main.ml
COMPARE = cargo run --quiet --manifest-path compare/Cargo.toml -- build/model

all: assumptions build/model

assumptions: $(SOURCES:.v=.vo)
	@coqtop -q -batch $(FOLDERS) -l results/Assumptions.v | tee build/assumptions
	@test "$$(grep -c 'Closed under the global context' build/assumptions)" = "$$(grep -c '^Print' results/Assumptions.v)"

%.vo: %.v
	@echo coqc $<
	@coqc -q -noglob $(FOLDERS) $<

build/model: model/Extract.v $(addprefix model/,$(MODEL)) ranges/Bound.vo
	cp model/* build
	cd build && coqc -q -noglob -Q ../language Pcc -Q ../checker Pcc -Q ../ranges Pcc Extract.v
	cd build && ocamlfind ocamlopt -w -a proved.mli proved.ml $(MODEL) -o model

compare: build/model
	$(COMPARE) random $(CASES)
	./corpus $(COMPARE)

weaken: build/model
	./weaken

build/dependencies: $(SOURCES)
	mkdir -p build
	coqdep $(FOLDERS) $(SOURCES) > $@

clean:
	rm -rf build */*.vo */*.vok */*.vos */.*.aux .lia.cache .nia.cache

-include build/dependencies

.PHONY: all assumptions compare weaken clean

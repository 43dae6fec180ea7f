# make audit   the auditor's step: records the pins of the sources as they are now
# make         produces the bundles, and checks them against the recorded pins
THERMOSTAT := thermostat.c filter.c
C_OPTIONS := -I include -D TARGET=210
BUNDLES := out/thermostat.pcc out/checksum.pcc

.PHONY: all audit clean
.SECONDARY: $(BUNDLES)
.DELETE_ON_ERROR:

all: $(BUNDLES:.pcc=.checked)

out/thermostat.pcc: $(THERMOSTAT) Makefile | out
	pcc-produce --quiet $(C_OPTIONS) $(THERMOSTAT) -o $@ --depfile $@.d

out/%.pcc: %.wp Makefile | out
	pcc-produce --quiet $< -o $@

out/%.checked: out/%.pcc audited.pins
	pcc-check --quiet $< --pins audited.pins
	touch $@

# No target depends on this one: a build that could renew the pins would pass any source.
audit:
	pcc-produce pin $(C_OPTIONS) $(THERMOSTAT) -o thermostat.pcc > audited.pins.new
	pcc-produce pin checksum.wp >> audited.pins.new
	mv audited.pins.new audited.pins

out:
	mkdir -p $@

clean:
	rm -rf out

-include $(BUNDLES:=.d)

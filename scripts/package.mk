# Both packages hold what is committed.
DISTVERSION := $(shell sed -n 's/^  "version": "\(.*\)",/\1/p' META.json)
DIST = tpset-$(DISTVERSION)

dist: $(DATA_built)
	git archive --format=zip --prefix=$(DIST)/sql/ $(addprefix --add-file=,$^) \
	    --prefix=$(DIST)/ -o $(DIST).zip HEAD

deb:
	scripts/deb

.PHONY: dist deb

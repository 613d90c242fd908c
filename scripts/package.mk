# Both packages hold what is committed.
DISTVERSION := $(shell sed -n 's/^  "version": "\(.*\)",/\1/p' META.json)
DIST = tpset-$(DISTVERSION)

dist: $(DATA_built)
	git archive --format=zip --prefix=$(DIST)/sql/ $(addprefix --add-file=,$^) \
	    --prefix=$(DIST)/ -o $(DIST).zip HEAD

# postgresql-NN-tpset, into build/deb. Needs the Build-Depends of debian/control.in.
deb:
	rm -rf build/deb
	mkdir -p build/deb
	git archive --prefix=$(DIST)/ HEAD | tar -x -C build/deb
	cd build/deb/$(DIST) && unset MAKEFLAGS MAKELEVEL PG_CONFIG && \
	    pg_buildext updatecontrol && dpkg-buildpackage --build=binary --no-sign

.PHONY: dist deb

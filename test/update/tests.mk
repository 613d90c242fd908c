# test/t/update.pl stores data with release 1.1 too, where git has it. Its speed does not matter.
RELEASE_1.1 = 63a077b19fed546d95e3ec27355c8bbe6baa92d5

TEST_PROGRAMS += release-1.1

release-1.1:
	if [ ! -e build/$@/Makefile ] && git cat-file -e $(RELEASE_1.1) 2>/dev/null; then \
	    mkdir -p build/$@ && git archive $(RELEASE_1.1) | tar -x -C build/$@; fi
	if [ -e build/$@/Makefile ]; then $(MAKE) -C build/$@ WERROR= CXXFLAGS='-O0 -fwrapv'; fi

.PHONY: release-1.1

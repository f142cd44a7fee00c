# Builds the fuzzers into build/fuzz. scripts/fuzz runs it from the project's root.
# Only the code under test is compiled with coverage and sanitizers; the rest comes from the default build.
out := build/fuzz
targets := frames links captures site model truth web firmware

sanitizers := -fsanitize=address,undefined,fuzzer-no-link -fno-sanitize-recover=all
flags := -O1 -gline-tables-only -MMD $(sanitizers) -I. -Idaemon -Itests -D_GLIBCXX_ASSERTIONS \
         -DRELEASE_MAJOR=0 -DRELEASE_MINOR=0 -DRELEASE_PATCH=0 $(shell pkg-config --cflags eigen3 spdlog)
archives := $(wildcard build/default/daemon/*/librftrack_*.a)
libraries := $(shell pkg-config --libs fmt libhwy nlopt spdlog yaml-cpp zlib)

objects = $(patsubst %,$(out)/objects/%.o,$(wildcard $(1)))
base := $(call objects,daemon/base/bytes.cpp daemon/base/suggest.cpp daemon/base/text.cpp)
site := $(call objects,daemon/site/site_file*.cpp daemon/outputs/web/edit/*.cpp)

all: $(targets:%=$(out)/%)

$(out)/frames $(out)/captures: $(call objects,daemon/input/*.cpp daemon/input/*/*.cpp)
$(out)/links: $(call objects,daemon/input/links/*.cpp daemon/site/link_columns.cpp)
$(out)/site: $(site)
$(out)/model: $(call objects,daemon/estimate/*.cpp daemon/*/model*/*.cpp daemon/site/floor_grid.cpp)
$(out)/model: $(call objects,daemon/engine/unpack_model.cpp)
$(out)/truth: $(call objects,daemon/analysis/track_file.cpp)
$(out)/web: $(site) $(filter-out %/server.cpp.o,$(call objects,daemon/outputs/web/*.cpp daemon/outputs/web/walk/*.cpp))
$(out)/firmware: $(call objects,firmware/core/commands.c firmware/core/settings.c)

$(targets:%=$(out)/%): $(out)/%: $(out)/objects/tests/fuzz/%.cpp.o $(out)/objects/tests/fuzz/fuzz.cpp.o $(base) $(archives)
	clang++ $(sanitizers) -fsanitize=fuzzer -o $@ $(filter %.o,$^) \
	    -Wl,--start-group $(archives) -Wl,--end-group $(libraries)

$(out)/objects/%.cpp.o: %.cpp
	mkdir -p $(@D)
	clang++ -std=c++20 $(flags) -c $< -o $@

$(out)/objects/%.c.o: %.c
	mkdir -p $(@D)
	clang -std=c11 $(flags) -c $< -o $@

-include $(shell find $(out)/objects -name '*.d' 2>/dev/null)

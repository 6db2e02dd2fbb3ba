# make builds libmgvi in $(BUILD); make install copies it, with its header and
# pkg-config file, under $(DESTDIR)$(PREFIX).

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
BUILD ?= build
GO ?= go

ABI := $(shell awk '$$2 == "MGVI_ABI_VERSION" { print $$3 }' mgvi.h)

ifeq ($(shell $(GO) env GOOS),darwin)
LINK := libmgvi.dylib
LIBRARY := libmgvi.$(ABI).dylib
NAMING := -Wl,-install_name,@rpath/$(LIBRARY)
else
LINK := libmgvi.so
LIBRARY := libmgvi.so.$(ABI)
NAMING := -Wl,-soname,$(LIBRARY)
endif

.PHONY: all install clean

all:
	CGO_ENABLED=1 $(GO) build -buildmode=c-shared -buildvcs=false -trimpath \
		-ldflags '-s -extldflags $(NAMING)' -o "$(BUILD)/$(LIBRARY)" .
	ln -sf $(LIBRARY) "$(BUILD)/$(LINK)"

# Installing does not rebuild, so that root needs no Go.
install:
	test -f "$(BUILD)/$(LIBRARY)" || $(MAKE) all
	install -d "$(DESTDIR)$(PREFIX)/include" "$(DESTDIR)$(LIBDIR)/pkgconfig"
	install -m 644 mgvi.h "$(DESTDIR)$(PREFIX)/include"
	install -m 755 "$(BUILD)/$(LIBRARY)" "$(DESTDIR)$(LIBDIR)"
	ln -sf $(LIBRARY) "$(DESTDIR)$(LIBDIR)/$(LINK)"
	sed -e 's|@PREFIX@|$(PREFIX)|' -e 's|@LIBDIR@|$(LIBDIR)|' -e 's|@ABI@|$(ABI)|' \
		mgvi.pc.in > "$(DESTDIR)$(LIBDIR)/pkgconfig/mgvi.pc"

clean:
	rm -f "$(BUILD)"/libmgvi.*

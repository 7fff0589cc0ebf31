PREFIX ?= $(HOME)/.local

.PHONY: build demo test matrix bench lint install clean

# build/ghc is the system's GHC with the plugin loaded; build/airtight is the command.
build:
	@scripts/deps build
	scripts/build ghc
	cargo build --release --locked --workspace --target-dir target
	@install -m 755 target/release/airtight build/airtight

demo: build
	scripts/demo

test: build
	@scripts/deps test
	cargo test --release --locked --workspace --target-dir target
	scripts/test --numprocesses=2

matrix: build
	@scripts/deps matrix
	scripts/matrix

bench: matrix
	@scripts/deps bench
	python3 -m bench

lint:
	@scripts/deps build lint
	scripts/lint

install: build
	scripts/install "$(PREFIX)"

clean:
	rm -rf build target dist-newstyle

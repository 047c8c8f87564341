# `make demo` and `make test` are all that a newcomer needs. Each sets up what is missing.

SHELL := bash
.SHELLFLAGS := -euo pipefail -c
.DEFAULT_GOAL := help
.PHONY: help setup tools build demo page test test-data lint format bench fuzz compatibility package

IN_ROS := . scripts/env.sh &&
# One profile and one set of features for everything, so that r2r and opencv are built once.
EVERYTHING := --locked --release --workspace --all-features
# The tests of the graph mostly wait, so two run at once, each in a network of its own.
WORKERS := --dist worksteal --tx '2*popen//python=scripts/isolated python3'
SHELL_SCRIPTS = $(shell grep -rlE '^\#(!/usr/bin/env bash| shellcheck shell=)' .ci config scripts test)

help: ## List the targets
	@grep -hE '^[a-z-]+:.*##' $(MAKEFILE_LIST) | sed -E 's/:.*## /\t/' | expand -t 16

setup: ## Install what a build needs
	@scripts/setup/run

tools: setup ## Install what tests and lint need too
	@scripts/setup/run tools

build: setup ## Build the nodes and target/release/rufa
	$(IN_ROS) cargo build $(EVERYTHING)

demo: build ## Teach and repeat a route in a simulated office; then run a scout and a forager
	scripts/isolated scripts/launch building.launch.xml marker_spacing:=0.0
	scripts/isolated scripts/launch sim.launch.xml

page: build ## Serve the phone's page for a robot in a simulated building; ADDRESS=0.0.0.0 lets a phone reach it
	ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST scripts/launch page.launch.xml $(if $(ADDRESS),address:=$(ADDRESS))

test: tools build ## Run every test, those of the ROS graph too
	$(IN_ROS) cargo test $(EVERYTHING) --lib --bin rufa --test '*'
	$(IN_ROS) cargo test $(EVERYTHING) --doc
	$(IN_ROS) scripts/isolated python3 -m pytest $(WORKERS) -m 'not data'

test-data: tools build ## Run the checks on real data: make test-data DATA=folder
	$(if $(DATA),,$(error name the folder of real data: make test-data DATA=folder))
	$(IN_ROS) scripts/isolated python3 -m pytest $(WORKERS) -m data --data='$(abspath $(DATA))'

lint: tools ## Check format, lints and types
	cargo fmt --all --check
	$(IN_ROS) cargo clippy $(EVERYTHING) --all-targets -- --deny warnings
	shellcheck --external-sources $(SHELL_SCRIPTS)
	$(IN_ROS) ruff format --check && ruff check && mypy

format: tools ## Format the Rust and the Python
	cargo fmt --all
	$(IN_ROS) ruff check --select I --fix --quiet && ruff format

bench: tools build ## Run every benchmark that the manual quotes; DATA=folder adds those on real data
	$(IN_ROS) scripts/bench $(if $(DATA),'$(abspath $(DATA))')

fuzz: ## Fuzz the readers of routes, rules, maps and bags, each for SECONDS
	scripts/fuzz $(or $(SECONDS),120)

compatibility: ## Check the Rust interface against the first release
	scripts/compatibility

package: build ## Pack the nodes into out/, for a computer that has ROS 2 and OpenCV
	$(IN_ROS) scripts/package

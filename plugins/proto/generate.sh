#!/bin/sh
# Regenerates the descriptor that the Python example and the test of the codec read.
# Needs protoc (Debian: protobuf-compiler).
set -eu
cd "$(dirname "$0")/../.."
protoc --proto_path=plugins/proto \
	--descriptor_set_out=examples/plugins/lcdc-plugin-logcosh/extension.binpb \
	lcdc/plugin/v1/extension.proto

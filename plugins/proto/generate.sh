#!/bin/sh
# Regenerates all that derives from the .proto file. Needs protoc (Debian: protobuf-compiler).
set -eu
cd "$(dirname "$0")/../.."
tools=$(mktemp -d)
trap 'rm -rf "$tools"' EXIT

GOBIN=$tools go install google.golang.org/protobuf/cmd/protoc-gen-go
GOBIN=$tools go install google.golang.org/grpc/cmd/protoc-gen-go-grpc@v1.6.2
module=$(go list -m)
PATH=$tools:$PATH protoc --proto_path=plugins/proto \
	--go_out=. --go_opt=module="$module" \
	--go-grpc_out=. --go-grpc_opt=module="$module" \
	--descriptor_set_out=examples/plugins/lcdc-plugin-logcosh/extension.binpb \
	lcdc/plugin/v1/extension.proto

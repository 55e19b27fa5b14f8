#!/usr/bin/env bash
# Builds release archives and their checksums for Linux, macOS and Windows.
#
#   scripts/release.sh [VERSION [FOLDER]]     defaults: git describe, dist/
#
# PLATFORMS="linux/amd64 ..." narrows the list. Needs Go, tar and zip.
set -euo pipefail
out=$(mkdir -p "${2:-$(dirname "$0")/../dist}" && cd "$_" && pwd)
cd "$(dirname "$0")/.."
version=${1:-$(git describe --tags --always --dirty)}
platforms=${PLATFORMS:-linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64 windows/arm64}
if [[ ! $version =~ ^[A-Za-z0-9._+-]+$ ]]; then
	echo "release.sh: the version may hold only letters, digits and . _ + -" >&2
	exit 2
fi

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
build() { CGO_ENABLED=0 go build -trimpath -ldflags "-s -w -X main.releaseVersion=$version" -o "$1" ./cmd/trafficstat; }

mkdir -p "$work/common/completions" "$work/archives"
build "$work/native"
"$work/native" man >"$work/common/trafficstat.1"
"$work/native" completion bash >"$work/common/completions/trafficstat.bash"
"$work/native" completion zsh >"$work/common/completions/_trafficstat"
"$work/native" completion fish >"$work/common/completions/trafficstat.fish"
cp -R README.md LICENSE docs "$work/common/"

for platform in $platforms; do
	os=${platform%/*} arch=${platform#*/}
	name=trafficstat_${version}_${os}_$arch
	cp -R "$work/common" "$work/$name"
	GOOS=$os GOARCH=$arch build "$work/$name/"
	if [ "$os" = windows ]; then
		(cd "$work" && zip -qr "archives/$name.zip" "$name")
	else
		tar -C "$work" -czf "$work/archives/$name.tar.gz" "$name"
	fi
done

cd "$work/archives"
if command -v sha256sum >/dev/null; then sha256sum trafficstat_*; else shasum -a 256 trafficstat_*; fi >SHA256SUMS
mv ./* "$out/"
cat "$out/SHA256SUMS"

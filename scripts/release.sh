#!/usr/bin/env bash
# Builds a release archive for each target into dist/, with their checksums.
#
#   scripts/release.sh [VERSION [OS/ARCH...]]
#
# VERSION defaults to what git describe says, and the targets to all six.
set -euo pipefail
cd "$(dirname "$0")/.."

version=${1:-$(git describe --tags --always --dirty)}
if [[ ! $version =~ ^[A-Za-z0-9][A-Za-z0-9.+_-]*$ ]]; then
  echo "release.sh: '$version' is not a version, such as v1.2.0" >&2
  exit 2
fi
targets=("${@:2}")
[ ${#targets[@]} -gt 0 ] || targets=({linux,darwin,windows}/{amd64,arm64})

stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
mkdir -p dist
dist=$PWD/dist

# The binary holds its dependencies' code, so their licences go with it.
third_party_licences() {
  local module dir file
  go list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}' ./cmd/dabx | sort -u |
    while read -r module dir; do
      for file in "$dir"/LICENSE* "$dir"/NOTICE*; do
        [ ! -f "$file" ] || printf '== %s, %s\n\n%s\n\n' "$module" "${file##*/}" "$(cat "$file")"
      done
    done
}

archives=()
for target in "${targets[@]}"; do
  export CGO_ENABLED=0 GOOS=${target%/*} GOARCH=${target#*/}
  name=dabx-$version-$GOOS-$GOARCH
  mkdir -p "$stage/$name/docs"
  go build -trimpath -ldflags "-s -w -X main.release=$version" -o "$stage/$name/" ./cmd/dabx
  third_party_licences >"$stage/$name/THIRD-PARTY-LICENSES"
  cp README.md LICENSE "$stage/$name/"
  cp -R docs/. "$stage/$name/docs/"
  find "$stage/$name" -name '*.go' -delete

  if [ "$GOOS" = windows ]; then
    archive=$name.zip
    # Git writes zip files, and unlike the zip program it is sure to be there.
    (cd "$stage/$name" && git init -q && git -c core.autocrlf=false add -f . &&
      git -c core.autocrlf=false archive --prefix "$name/" -o "$stage/$archive" "$(git write-tree)")
  else
    archive=$name.tar.gz
    tar -C "$stage" -czf "$stage/$archive" "$name"
  fi
  mv "$stage/$archive" "$dist/"
  archives+=("$archive")
  echo "dist/$archive"
done

cd "$dist"
if command -v sha256sum >/dev/null; then
  sha256sum "${archives[@]}"
else
  shasum -a 256 "${archives[@]}"
fi >"dabx-$version-checksums.txt"

#!/bin/bash
# The package and the changelog have the version that the build has. usage: version.sh VERSION
set -euo pipefail
cd "$(dirname "$0")/../.."
# shellcheck source=tests/common.sh
source tests/common.sh

[[ $(head -n1 debian/changelog) == "fitalloc ($1) "* ]] || fail "debian/changelog is not at $1"
[[ $(grep -m1 '^## ' CHANGELOG.md) == "## $1" ]] || fail "CHANGELOG.md is not at $1"

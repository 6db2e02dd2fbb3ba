#!/usr/bin/env bash
# Builds the source distribution and from it the wheel, installs that outside the
# checkout beside the oldest and the current versions of its dependencies, and
# runs the tests in both, and the linters. Arguments go to pytest. MGVI_DATA
# names the folder of real data.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
root=$here/../..
tmp=$(mktemp -d)
trap 'wait; rm -rf "$tmp"' EXIT
[ -z "${MGVI_DATA:-}" ] || MGVI_DATA=$(cd "$MGVI_DATA" && pwd)
export PYTHONPYCACHEPREFIX=$tmp/bytecode PIP_DISABLE_PIP_VERSION_CHECK=1
unset PYTHONDONTWRITEBYTECODE PYTHONPATH

# environment NAME VERSION... installs requirements/NAME.txt for the first of those Pythons that is here.
environment() {
	local name=$1 version
	for version in "${@:2}"; do
		PYENV_VERSION=$version "python$version" -m venv "$tmp/$name" 2>/dev/null || continue
		"$tmp/$name/bin/pip" install --quiet --no-compile --only-binary :all: -r "$here/requirements/$name.txt"
		return
	done
	echo "the $name versions need one of these Pythons, with venv: ${*:2}" >&2
	return 1
}

run_tests() {
	local bin=$tmp/$1/bin
	"$bin/pip" install --quiet --no-index "$tmp"/dist/*.whl
	echo "$1: $("$bin/python" -V), $("$bin/pip" freeze | grep -E '^(numpy|scipy|scikit-learn)=' | xargs)"
	"$bin/python" -m pytest -q -p no:cacheprovider --basetemp "$tmp/$1/pytest" "$here/tests" "${@:2}"
}

cd "$tmp"
environment oldest 3.10 3.11 &
oldest=$!
environment current 3.13 3.14 3.12 3.11
python=$tmp/current/bin/python

# From the root, as pip builds a git URL. Without --sdist or --wheel, the wheel is built from the unpacked archive.
printf '[egg_info]\negg_base = %s\n' "$tmp" >outside.cfg
DIST_EXTRA_CONFIG=$tmp/outside.cfg "$python" -m build --outdir dist "$root" >build.log 2>&1 || { cat build.log; exit 1; }
tag=$(basename dist/*.whl .whl | cut -d- -f5)
"$python" -m auditwheel show dist/*.whl | xargs -d '\n' | grep -q "platform tag: \"$tag\"" && [[ $tag = manylinux_* ]] ||
	{ echo "auditwheel does not confirm $tag as a manylinux tag" >&2; exit 1; }

wait "$oldest"
run_tests oldest "$@" >oldest.log 2>&1 &
oldest=$!
trap 'wait; cat "$tmp/oldest.log"; rm -rf "$tmp"' EXIT
run_tests current "$@"
(cd "$here" && "$python" -m flake8 . && "$python" -m mypy --cache-dir "$tmp/mypy" src/mgvi)
wait "$oldest"
